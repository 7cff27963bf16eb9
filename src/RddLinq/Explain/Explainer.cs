using System.Linq.Expressions;
using RddLinq.Optimizer;
using RddLinq.Parsing;
using RddLinq.Queries;

namespace RddLinq.Explain;

/// <summary>Plans a query afresh, noting each rule that fires, and writes the plans that were asked for.</summary>
internal static class Explainer
{
    public static string Explain(RddContext context, Expression query, ExplainMode mode, ExplainFormat format)
    {
        var walk = Parameterizer.Walk(query, context.Parallelism);
        var firings = new List<RuleFiring>();
        var plan = PlanCache.Compile(query, walk, context.SettingsFor(QueryRunner.GivesRows(query) ? QueryRunner.Streaming : Logical.Needs.Everything), firings);
        string LogicalPlan() => PlanText.Tree(plan.Logical.Plan, walk.Values);
        string OptimizedPlan() => PlanText.Tree(plan.Logical.Plan, walk.Values, logical => plan.Optimized.GetValueOrDefault(logical, logical));
        string PhysicalPlan() => PlanText.Stages(plan.Stages, walk.Values) + (plan.IsSequential ? $"\n{Reasons.SharedVariable}\n" : "");
        var rules = firings.Count == 0 ? "none" : string.Join('\n', firings.Select(firing => firing.Rule).Distinct());
        return (mode, format) switch
        {
            (ExplainMode.Logical, ExplainFormat.Text) => LogicalPlan(),
            (ExplainMode.Optimized, ExplainFormat.Text) => OptimizedPlan(),
            (ExplainMode.Physical, ExplainFormat.Text) => PhysicalPlan(),
            (ExplainMode.Extended, ExplainFormat.Text) =>
                $"== Logical plan ==\n{LogicalPlan()}\n== Rules that fired ==\n{rules}\n\n== Optimized plan ==\n{OptimizedPlan()}\n== Physical plan ==\n{PhysicalPlan()}",
            _ => throw new NotSupportedException($"Explain cannot write {mode} as {format}."),
        };
    }
}
