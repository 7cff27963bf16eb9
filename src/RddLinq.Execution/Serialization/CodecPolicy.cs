using RddLinq.Execution.Serialization.Codecs;

namespace RddLinq.Execution.Serialization;

/// <summary>What differs between the uses of <see cref="RowCodec"/>: how types are named, and which objects get special treatment.</summary>
/// <remarks>One policy may serve several calls at once. State that belongs to one call goes in the writer's or reader's <c>State</c>.</remarks>
internal abstract class CodecPolicy
{
    private readonly TypeFlags claimed;

    protected CodecPolicy() => claimed = new TypeFlags(Claims);

    /// <summary>Completes "cannot be ..." in the message that refuses a type.</summary>
    public virtual string Purpose => "serialized";

    /// <summary>Whether the process that writes also reads, so that addresses and static objects keep their meaning.</summary>
    public virtual bool SharesProcess => false;

    public virtual Layout Layout => Layout.Native;

    /// <summary>Names a type that differs from the declared one. It is called once for each type in a call's bytes.</summary>
    public abstract void WriteType(RowWriter writer, Type type);

    /// <summary>Mirrors <see cref="WriteType"/>, and throws if the type is not allowed.</summary>
    public abstract Type ReadType(RowReader reader);

    /// <summary>
    /// Writes an object of a claimed type, with any of the writer's methods. It is called once for each instance in a row:
    /// further references to the instance come back as references to what <see cref="Read"/> returned.
    /// </summary>
    public virtual void Write(RowWriter writer, object value) =>
        throw new InvalidOperationException($"{GetType().Name} claims objects but does not write them.");

    /// <summary>Mirrors <see cref="Write"/>.</summary>
    public virtual object Read(RowReader reader) => throw RowReader.Corrupt("an object is in a form that is not used here");

    public bool Claims(TypeCodec codec) => claimed.Of(codec.Key);

    /// <summary>
    /// Whether <see cref="Write"/> takes over objects of exactly this runtime type, which may be one that the codec refuses.
    /// The answer is cached. Strings and unboxed structs are never offered.
    /// </summary>
    protected virtual bool Claims(Type type) => false;
}
