using RddLinq.Execution.Serialization;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>Objects that must not travel.</summary>
/// <param name="reason">Completes "cannot be sent between processes: ...".</param>
internal sealed class RefusedForm(Func<Type, bool> claims, string reason) : Form
{
    public override bool Claims(Type type) => claims(type);

    public override void Write(RowWriter writer, object value, WirePolicy policy) => throw RowWriter.Refuse(value, reason);

    public override object Read(RowReader reader, WirePolicy policy) => throw RowReader.Corrupt("they hold an object that cannot travel");
}
