using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>Drops a sort without a limit when nothing above it depends on the order, or on the partitions, of its rows.</summary>
internal sealed class DropUnobservedSort : Rule
{
    public override PlanNode Apply(PlanNode plan, RuleContext context) => plan.TopDown(Needs.Everything, Drop);

    private static PlanNode? Drop(PlanNode node, Needs needs) =>
        node is Sort { Limit: null } sort && !needs.Layout && (needs.Order == OrderNeed.None || (sort.RestoresOrder && needs.Order == OrderNeed.Repeatable))
            ? Drop(sort.Input, needs) ?? sort.Input
            : null;
}
