using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Filters rows before grouping them, when the predicate reads only the key. Equal keys must be indistinguishable, so that it
/// keeps all of a group's rows or none.
/// </summary>
internal sealed class PushFilterThroughGroup : FilterPushdown<KeyedNode>
{
    protected override PlanNode? Push(Move move, KeyedNode node, RuleContext context)
    {
        var keys = node.Keys.Where(KeyTypes.IsExact).DistinctBy(key => node is Distinct ? key.Value : key.Column)
            .ToDictionary(key => node is Distinct ? key.Value : key.Column, key => key.Value);
        if (keys.Count == 0 || !move.Predicate.Columns().TrueForAll(keys.ContainsKey))
        {
            return null;
        }

        var predicate = move.Predicate.Rewrite(keys.GetValueOrDefault);

        // The key is computed for every row anyway, so only the rest of the predicate has to be safe.
        var filter = context.Definitions.IsSafe(move.Predicate) && node is not Distinct && predicate.CanRunTwice()
            ? move.Filter with { Input = node.Input, Predicate = predicate }
            : move.Onto(node.Input, predicate);
        return filter is null ? null : node with { Input = filter };
    }
}
