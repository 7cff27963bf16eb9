using RddLinq.Execution.Serialization;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>A value with the name under which a refusal reports it. The name itself stays behind.</summary>
internal sealed record Variable(string? Name, object? Value);

internal sealed class VariableForm : Form
{
    public override bool Claims(Type type) => type == typeof(Variable);

    public override void Write(RowWriter writer, object value, WirePolicy policy)
    {
        var variable = (Variable)value;
        Manifest.Of(writer).WriteVariable(writer, variable.Name, variable.Value);
    }

    public override object Read(RowReader reader, WirePolicy policy) => new Variable(null, reader.Read<object?>());
}
