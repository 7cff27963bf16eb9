using System.Linq.Expressions;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

/// <summary>A LINQ aggregate as an accumulator, and how to get LINQ's result from its state.</summary>
/// <param name="MayThrow">Finishing may throw, as Max does for no rows.</param>
internal sealed record AggregateFunction(string Name, AccumulatorSpec Spec, OrderNeed Order, Func<Expression, Expression> Finish, bool MayThrow = true)
{
    public AggregateCall ToCall(string columnName, bool isGuarded)
    {
        var spec = Spec with { IsGuarded = isGuarded };
        return new AggregateCall(new Column(spec.StoredType, columnName), Name, spec, Order);
    }

    public AggregateValue Read(AggregateCall call) => new(call.State, Finish(call.Spec.Read(call.State)), MayThrow || call.Spec.IsGuarded);
}
