using System.Linq.Expressions;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Counts a group's different values by grouping on key and value first, which spills and needs no set for each group. The value must be
/// unfiltered. The group's other aggregates are computed for each value and then merged, so their order must not matter. None may throw.
/// </summary>
internal sealed class CountDistinctInTwoSteps : Rule
{
    public override PlanNode Apply(PlanNode plan, RuleContext context)
    {
        if (plan.Nodes().FirstOrDefault(node => node is Aggregate { IsTotal: false } candidate && CanDivide(candidate)) is not Aggregate aggregate)
        {
            return plan;
        }

        var distinct = aggregate.Calls.Single(call => call.IsDistinctCount);
        var others = aggregate.Calls.Remove(distinct);
        var partial = others.Select(call => call with { State = new Column(call.State.Type, call.State.Name) }).ToList();
        var pairs = aggregate.Keys.Select(key => key with { Column = new Column(key.Column.Type, key.Column.Name) }).ToList();
        var inner = new Aggregate(
            aggregate.Input, [.. pairs, new GroupKey(new Column(distinct.Spec.Arguments[0].Type, "value"), distinct.Spec.Arguments[0])], [.. partial]);
        var count = AggregateFunctions.Count([], typeof(long)).ToCall("count", isGuarded: false);
        var merged = others.Zip(
            partial, (call, part) => call with { Function = "Merge", Spec = call.Spec with { Steps = [], Arguments = [part.State], TakesStates = true } });
        var outer = new Aggregate(inner, [.. aggregate.Keys.Zip(pairs, (key, pair) => key with { Value = pair.Column })], [count, .. merged]);
        return plan.BottomUp(node => ReferenceEquals(node, aggregate) ? outer : null).RewriteExpressions(node =>
            node is AggregateValue value && value.State == distinct.State
                ? new AggregateValue(count.State, Expression.ConvertChecked(count.State.Member(nameof(CountState.Count)), node.Type), mayThrow: false)
                : null);
    }

    private static bool CanDivide(Aggregate aggregate) =>
        aggregate.Calls.Where(call => call.IsDistinctCount).ToList() is [{ Spec.Steps: [] }]
            && aggregate.Calls.All(call => call is { Order: OrderNeed.None, Spec.IsGuarded: false });
}
