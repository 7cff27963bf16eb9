using RddLinq.Execution.Serialization;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>How one kind of object travels when a copy of its fields would not do.</summary>
internal abstract class Form
{
    public abstract bool Claims(Type type);

    public abstract void Write(RowWriter writer, object value, WirePolicy policy);

    public abstract object Read(RowReader reader, WirePolicy policy);
}
