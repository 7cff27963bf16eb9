using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Serialization.Types;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>A group that lies on this process's disk arrives as one in memory.</summary>
internal sealed class GroupForm : Form
{
    public override bool Claims(Type type) => TypeFacts.DefinitionOf(type) == typeof(SpilledGrouping<,>);

    public override void Write(RowWriter writer, object value, WirePolicy policy) =>
        writer.Write(Generic.Call<object>(typeof(GroupForm), nameof(Load), value.GetType().GenericTypeArguments, value));

    public override object Read(RowReader reader, WirePolicy policy) => reader.Read<object>();

    private static Grouping<TKey, TElement> Load<TKey, TElement>(IGrouping<TKey, TElement> group) => new(group.Key, [.. group]);
}
