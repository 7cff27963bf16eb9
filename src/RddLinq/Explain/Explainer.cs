using System.Linq.Expressions;
using RddLinq.Explain.Analysis;
using RddLinq.Explain.Reports;
using RddLinq.Explain.Writers;
using RddLinq.Explain.Writers.Html;
using RddLinq.Logical;
using RddLinq.Optimizer;
using RddLinq.Parsing;
using RddLinq.Queries;

namespace RddLinq.Explain;

/// <summary>Makes the report that a mode asks for, and hands it to the writer of a format.</summary>
internal static class Explainer
{
    public static string Explain(RddContext context, Expression query, ExplainMode mode, ExplainFormat format)
    {
        Func<PlanReport, string> write = format switch
        {
            ExplainFormat.Text => TextPlan.Write,
            ExplainFormat.Json => JsonPlan.Write,
            ExplainFormat.Mermaid => MermaidPlan.Write,
            ExplainFormat.Html => HtmlPlan.Write,
            _ => throw new ArgumentOutOfRangeException(nameof(format), format, "It is not an ExplainFormat."),
        };
        var needs = QueryRunner.GivesRows(query) ? QueryRunner.Streaming : Needs.Everything;
        return write(mode switch
        {
            ExplainMode.Logical or ExplainMode.Optimized or ExplainMode.Physical or ExplainMode.Extended => Describe(context, query, needs, mode),
            ExplainMode.Analyze => Analyzer.Run(context, query, needs),
            _ => throw new ArgumentOutOfRangeException(nameof(mode), mode, "It is not an ExplainMode."),
        });
    }

    /// <summary>Plans the query afresh, because a cached plan does not know which rules fired.</summary>
    private static PlanReport Describe(RddContext context, Expression query, Needs needs, ExplainMode mode)
    {
        var walk = Parameterizer.Walk(query, context.Parallelism);
        var firings = new List<RuleFiring>();
        var plan = PlanCache.Compile(query, walk, context.SettingsFor(needs), firings);
        var reporter = new PlanReporter(plan, walk.Values);
        bool Shows(ExplainMode part) => mode == part || mode == ExplainMode.Extended;
        return new PlanReport(mode)
        {
            Logical = Shows(ExplainMode.Logical) ? reporter.Logical() : null,
            Rules = Shows(ExplainMode.Extended) ? [.. firings.Select(firing => firing.Rule).Distinct()] : null,
            Optimized = Shows(ExplainMode.Optimized) ? reporter.Optimized() : null,
            Stages = Shows(ExplainMode.Physical) ? reporter.Stages() : null,
            Hints = Shows(ExplainMode.Physical) && plan.IsSequential ? [Reasons.SharedVariable] : [],
        };
    }
}
