using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>Filters before sorting. The sort must have no limit, since that counts rows.</summary>
internal sealed class PushFilterThroughSort : FilterPushdown<Sort>
{
    protected override PlanNode? Push(Move move, Sort sort, RuleContext context) =>
        sort.Limit is null && move.Onto(sort.Input, move.Predicate) is { } filter ? sort with { Input = filter } : null;
}
