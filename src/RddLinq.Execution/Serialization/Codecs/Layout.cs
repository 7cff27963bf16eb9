using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Execution.Serialization.Codecs;

/// <summary>Chooses the bytes for each type, and caches the code that writes and reads them.</summary>
internal class Layout
{
    private readonly ConditionalWeakTable<Type, TypeCodec> codecs = [];
    private readonly ConditionalWeakTable<Type, object> slots = [];

    /// <summary>Follows the layout in memory, so both sides must run the same assemblies on the same runtime.</summary>
    public static Layout Native { get; } = new();

    public TypeCodec CodecOf(Type type) => codecs.TryGetValue(type, out var codec) ? codec : codecs.GetValue(type, CreateCodec);

    public Slot<T> SlotOf<T>() => (Slot<T>)slots.GetOrAdd(typeof(T), static (_, layout) => new Slot<T>(layout), this);

    /// <summary>Whether values of the type are written as their memory.</summary>
    public virtual bool IsRaw(Type type) => TypeFacts.IsFlat(type);

    public virtual IEnumerable<FieldInfo> FieldsOf(Type type) => TypeFacts.Fields(type);

    /// <summary>Static methods <c>void (RowWriter, in T)</c> and <c>T (RowReader)</c> that replace a struct's fields.</summary>
    public virtual (MethodInfo Write, MethodInfo Read)? ConverterOf(Type type) => null;

    /// <summary>Why objects of exactly this type cannot be written, or null.</summary>
    public virtual string? RefusalOf(Type type) => Refusals.Of(type);

    /// <summary>Why members of this type cannot be written outside their process, or null.</summary>
    public virtual string? RefusalOfMember(Type type) => Refusals.OfMember(type);

    /// <summary>The static objects that an object of this type might be, and would then remain.</summary>
    public virtual (FieldInfo Field, object Value)[] SingletonsOf(Type type) => Singletons.Of(type);

    /// <summary>How a collection of exactly this class is taken apart and rebuilt; null to copy its fields.</summary>
    public virtual Recipe? RecipeOf(Type type) => HashRecipes.For(type);

    private TypeCodec CreateCodec(Type type)
    {
        if (type == typeof(string))
        {
            return new StringCodec(this);
        }

        var generic = type.ContainsGenericParameters || RefusalOf(type) is not null ? null
            : type.IsArray ? typeof(ArrayCodec<>).MakeGenericType(type.GetElementType()!)
            : TypeFacts.DefinitionOf(type) == typeof(List<>) ? typeof(ListCodec<>).MakeGenericType(type.GenericTypeArguments)
            : null;
        return generic is null ? new FieldsCodec(type, this) : (TypeCodec)Activator.CreateInstance(generic, type, this)!;
    }
}
