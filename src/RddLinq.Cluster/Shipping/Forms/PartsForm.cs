using RddLinq.Execution.Serialization;

namespace RddLinq.Cluster.Shipping.Forms;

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
