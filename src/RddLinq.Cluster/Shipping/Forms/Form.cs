using RddLinq.Execution.Serialization;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>How one kind of object travels when a copy of its fields would not do.</summary>
internal abstract class Form
{
    public abstract bool Claims(Type type);

    public abstract void Write(RowWriter writer, object value, WirePolicy policy);

    public abstract object Read(RowReader reader, WirePolicy policy);
}

/// <summary>An object that is taken apart, and built anew from the parts.</summary>
internal class PartsForm<T>(Func<T, object?[]> split, Func<Parts, object> build) : Form
{
    public override bool Claims(Type type) => typeof(T).IsAssignableFrom(type);

    public override void Write(RowWriter writer, object value, WirePolicy policy) => writer.Write(split((T)value));

    public override object Read(RowReader reader, WirePolicy policy) => build(new Parts(reader.Read<object?[]>()));
}

/// <summary>Hands out the parts of an object in the order in which they were listed.</summary>
internal sealed class Parts(object?[] items)
{
    private int next;

    public T Next<T>() => (T)items[next++]!;
}

/// <summary>Objects that must not travel.</summary>
/// <param name="reason">Completes "cannot be sent between processes: ...".</param>
internal sealed class RefusedForm(Func<Type, bool> claims, string reason) : Form
{
    public override bool Claims(Type type) => claims(type);

    public override void Write(RowWriter writer, object value, WirePolicy policy) => throw RowWriter.Refuse(value, reason);

    public override object Read(RowReader reader, WirePolicy policy) => throw RowReader.Corrupt("they hold an object that cannot travel");
}
