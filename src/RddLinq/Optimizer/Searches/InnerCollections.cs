using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Optimizer;

internal static class InnerCollections
{
    /// <summary>A plan for a collection that a lambda reads and that is the same for every row, or null.</summary>
    public static Rows? AsPlan(Expression collection, Facts facts)
    {
        if (collection is Subquery { IsRows: true, Plan: { } plan })
        {
            return new Rows(plan.Input, plan.Row);
        }

        if (collection is not Slot slot || slot.Type == typeof(string) || typeof(IQueryable).IsAssignableFrom(slot.Type)
            || SequenceTypes.ElementOf(slot.Type) is not { } element || !facts.IsNotNull(slot))
        {
            return null;
        }

        var row = new Column(element);
        return new Rows(new Scan(slot, element, row), row);
    }

    /// <summary>Whether a join may read the plan whole: a query that stops early could be relying on not reaching a stream's end.</summary>
    public static bool CanBeReadWhole(PlanNode inner, RuleContext context) =>
        inner is not Scan scan || !context.Facts.IsStream(scan)
            || !context.Plan.Nodes().Any(node => node is Positional { Kind: PositionalKind.Take or PositionalKind.TakeWhile, Input: not Sort });
}
