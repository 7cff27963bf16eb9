using System.Reflection;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>
/// Writes and reads the objects of exactly one type. An object is created from a header and filled from a body, so that it
/// can be referred to before its contents are read.
/// </summary>
internal abstract class TypeCodec
{
    protected TypeCodec(Type type, Layout layout)
    {
        Type = type;
        Layout = layout;
        Key = TypeKey.Of(type);
        Refusal = type.IsAbstract || type.ContainsGenericParameters ? "it is abstract" : layout.RefusalOf(type);
        Singletons = layout.SingletonsOf(type);
        SingletonsAreConstant = Singletons.Length > 0 && (TypeFacts.IsFramework(type) || TypeFacts.IsImmutable(type));
    }

    public Type Type { get; }

    public Layout Layout { get; }

    public TypeKey Key { get; }

    public string? Refusal { get; }

    public (FieldInfo Field, object Value)[] Singletons { get; }

    /// <summary>Whether a singleton may stand for itself in a copy or in another process, having no state that could differ.</summary>
    public bool SingletonsAreConstant { get; }

    public virtual void WriteHeader(RowWriter writer, object value)
    {
    }

    public abstract object Create(RowReader reader);

    public virtual void WriteBody(RowWriter writer, object value)
    {
    }

    public virtual void ReadBody(RowReader reader, object value)
    {
    }
}
