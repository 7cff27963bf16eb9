using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Turns <c>from a in A from b in B</c> into a join without keys, which filters can then give keys. B must not depend on the row.
/// A plain collection is left alone unless some filter equates two rows, since a loop over it is already the best plan.
/// </summary>
internal sealed class NestedLoopToJoin : NodeRule<Expand>
{
    protected override PlanNode? Rewrite(Expand expand, RuleContext context)
    {
        var chain = CallChain.Of(expand.Collection);
        if (expand.IsSource || chain.Source is not (Slot or Subquery) || (chain.Source is Slot && !EquatesRows(context.Plan))
            || InnerOf(chain, context) is not var (filters, (inner, row)))
        {
            return null;
        }

        // The item's column is defined where the rows are read, so that filters on it can reach them.
        inner = inner is Scan scan && scan.Row == row && row.Type == expand.Item.Type
            ? scan with { Row = expand.Item }
            : new Project(inner, [new Binding(expand.Item, row.As(expand.Item.Type))]);
        if (row is Column { Name: null } unnamed)
        {
            unnamed.Name = expand.Item.Name;
        }

        inner = filters.Calls.Aggregate(inner, (input, call) => new Filter(input, CallChain.Bind(call.Lambda("predicate")!, expand.Item)));
        return new Join(expand.Input, inner, JoinKind.Inner, []) { Searches = true, FollowsCondition = expand.Input.DropsPairs() };
    }

    /// <returns>The chain's Where calls and a plan for what they filter, if that is all of the chain.</returns>
    private static (CallChain Filters, Rows Inner)? InnerOf(CallChain chain, RuleContext context)
    {
        if (!chain.Calls.TrueForAll(call => call.Name == nameof(Enumerable.Where) && InnerCollections.IsAlikeForEveryRow(call)))
        {
            return InnerCollections.Prepared(chain, context) is { Left.Calls.Count: 0 } prepared ? prepared : null;
        }

        return InnerCollections.AsPlan(chain.Source, context.Facts) is { } rows && InnerCollections.CanBeReadWhole(rows.Plan, context) ? (chain, rows) : null;
    }

    private static bool EquatesRows(PlanNode plan) => plan.Nodes().OfType<Filter>().Any(filter =>
        Equalities.AsKey(filter.Predicate, side => side.Columns().Count > 0, side => side.Columns().Count > 0) is { } key
            && !key.Left.Columns().Intersect(key.Right.Columns()).Any());
}
