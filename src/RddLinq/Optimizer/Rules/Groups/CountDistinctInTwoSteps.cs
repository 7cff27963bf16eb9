using System.Linq.Expressions;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Counts a group's different values by grouping on key and value first, which spills and needs no set for each group. It must be
/// the group's only aggregate, of an unfiltered value that cannot throw.
/// </summary>
internal sealed class CountDistinctInTwoSteps : Rule
{
    public override PlanNode Apply(PlanNode plan, RuleContext context)
    {
        if (plan.Nodes().FirstOrDefault(node => node is Aggregate { IsTotal: false, Calls: [{ Function: "CountDistinct", Spec: { IsGuarded: false, Steps: [] } }] }) is not Aggregate aggregate)
        {
            return plan;
        }

        var distinct = aggregate.Calls[0];
        var pairs = aggregate.Keys.Select(key => key with { Column = new Column(key.Column.Type, key.Column.Name) }).ToList();
        var inner = new Aggregate(aggregate.Input, [.. pairs, new GroupKey(new Column(distinct.Spec.Arguments[0].Type, "value"), distinct.Spec.Arguments[0])], []);
        var count = AggregateFunctions.Count([], typeof(long)).ToCall("count", isGuarded: false);
        var outer = new Aggregate(inner, [.. aggregate.Keys.Zip(pairs, (key, pair) => key with { Value = pair.Column })], [count]);
        return plan.BottomUp(node => ReferenceEquals(node, aggregate) ? outer : null).RewriteExpressions(node =>
            node is AggregateValue value && value.State == distinct.State
                ? new AggregateValue(count.State, Expression.ConvertChecked(count.State.Member(nameof(CountState.Count)), node.Type), mayThrow: false)
                : null);
    }
}
