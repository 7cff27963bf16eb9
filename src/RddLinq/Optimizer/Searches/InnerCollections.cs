using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Optimizer;

/// <summary>Makes plans of the collections that lambdas read, so that they can be joined.</summary>
internal static class InnerCollections
{
    private static readonly HashSet<string> Preparations =
    [
        "Where", "Select", "SelectMany", "OfType", "Distinct", "DistinctBy", "Skip", "Take", "Reverse",
        "OrderBy", "OrderByDescending", "Order", "OrderDescending", "ThenBy", "ThenByDescending",
    ];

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

    /// <summary>A plan that leaves it to LINQ, once, to make the leading calls that sort or reshape a captured collection alike for every row.</summary>
    /// <returns>The calls that are left, and the plan; null if there are no such calls.</returns>
    public static (CallChain Left, Rows Inner)? Prepared(CallChain chain, RuleContext context)
    {
        var count = chain.Calls.TakeWhile(IsAlikeForEveryRow).Count();
        if (count == 0 || chain.Source is not Slot || AsPlan(chain.Source, context.Facts) is not { } whole || !CanBeReadWhole(whole.Plan, context))
        {
            return null;
        }

        var prepared = (chain with { Calls = chain.Calls.GetRange(0, count) }).Rebuild(chain.Source, 0);
        var once = new WholeRows(WholeRowsKind.Value, [], [], new Column(typeof(bool)), Expression.Constant(true));
        var item = new Column(SequenceTypes.ElementOf(prepared.Type)!);
        return (chain with { Calls = chain.Calls.RemoveRange(0, count) }, new Rows(new Expand(once, item, prepared), item));
    }

    /// <summary>Whether a join may read the plan whole: a query that stops early could be relying on not reaching a stream's end.</summary>
    public static bool CanBeReadWhole(PlanNode inner, RuleContext context) =>
        inner is not Scan scan || !context.Facts.IsStream(scan)
            || !context.Plan.Nodes().Any(node => node is Positional { Kind: PositionalKind.Take or PositionalKind.TakeWhile, Input: not Sort });

    public static bool IsAlikeForEveryRow(OperatorCall call) => Preparations.Contains(call.Name) && CallChain.HasPlainLambdas(call)
        && call.Expression.Arguments.Skip(1).All(argument => argument.Columns().Count == 0 && !argument.IsOpaque()
            && !(argument is LambdaExpression lambda && Identities.MayBeNew(lambda.Body)));
}
