using System.Linq.Expressions;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Moves the sort that restores LINQ's order after reordered joins to where there are fewer rows. It passes nodes that treat each
/// row alone when all rows are read anyway, becomes the tie-break of the user's sort, and passes an aggregate whose functions
/// do not depend on order by giving each group the position of its first row.
/// </summary>
internal sealed class RestoreOrderLate : Rule
{
    public override PlanNode Apply(PlanNode plan, RuleContext context) => plan.TopDown(Needs.Everything, (node, needs) =>
    {
        if (node.Inputs is not [Sort { RestoresOrder: true, Limit: null } restore, ..])
        {
            return null;
        }

        var unsorted = node.WithInputs(node.Inputs.SetItem(0, restore.Input));
        return unsorted switch
        {
            Filter or Project or Join { Kind: JoinKind.Mark } or Join { Kind: JoinKind.Left, Right: KeyedNode }
                when needs.Demand == Demand.All || node.Expressions.All(expression => context.Definitions.IsSafe(expression)) =>
                    restore with { Input = unsorted },
            Sort sort => sort with { Keys = sort.Keys.AddRange(restore.Keys) },
            Aggregate { IsTotal: false, PerPartition: false } aggregate when aggregate.Calls.All(call => call.Order != OrderNeed.Exact) =>
                ThroughAggregate(aggregate, restore),
            _ => null,
        };
    });

    private static Sort ThroughAggregate(Aggregate aggregate, Sort restore)
    {
        // Where equal keys can be told apart, the group shows its first row's, so that key travels with the position.
        var inexact = aggregate.Keys.Where(key => !KeyTypes.IsExact(key)).ToList();
        var position = Tuples.Pack([.. restore.Keys.Select(key => key.Value)]);
        var shown = Tuples.Pack([.. inexact.Select(key => key.Value)]);
        var state = new Column(typeof(EarliestState<,>).MakeGenericType(position.Type, shown.Type), "earliest");
        var earliest = new AggregateCall(state, "Earliest", new AccumulatorSpec(state.Type, [], [position, shown], []), OrderNeed.None);
        Expression Read(Expression value) => new AggregateValue(state, value, mayThrow: false);

        var grouped = aggregate with
        {
            Keys = [.. aggregate.Keys.Select(key => inexact.Contains(key) ? key with { Column = new Column(key.Column.Type, key.Column.Name) } : key)],
            Calls = aggregate.Calls.Add(earliest),
            ShowsAnyKey = true,
        };
        var positions = Tuples.Items(state.Member(nameof(EarliestState<,>.Position)), restore.Keys.Length)
            .Select(value => new Binding(new Column(typeof(long), "position"), Read(value))).ToList();
        var keys = inexact.Zip(Tuples.Items(state.Member(nameof(EarliestState<,>.Value)), inexact.Count), (key, value) => new Binding(key.Column, Read(value)));
        return new Sort(new Project(grouped, [.. keys, .. positions]), [.. positions.Select(binding => new SortKey(binding.Column))], RestoresOrder: true);
    }
}
