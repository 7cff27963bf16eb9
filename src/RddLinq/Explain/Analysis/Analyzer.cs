using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Explain.Reports;
using RddLinq.Logical;
using RddLinq.Physical;
using RddLinq.Queries;

namespace RddLinq.Explain.Analysis;

/// <summary>Runs a query with counters in its loops, and adds what it did to its physical plan.</summary>
internal sealed class Analyzer(CompiledQuery plan, IReadOnlyList<object?> values, JobRecord record)
{
    private readonly ILookup<int, CounterReading> counts = record.Counts();
    private readonly ILookup<int, PassFigures> passes = record.Passes();

    public static PlanReport Run(RddContext context, Expression query, Needs needs)
    {
        var record = new JobRecord();
        using var run = new QueryRun(context, query, needs, CancellationToken.None, record);

        // Before the run, since filling a cache tells its size.
        var values = run.Scope.Bindings.Values;
        var estimates = new Estimates(new Facts(values), (node, others) => Known(node, values, others));
        var estimated = run.Plan.Counters!.Keys.ToDictionary(
            node => node, node => (long)Math.Round(estimates.Rows(node)), (IEqualityComparer<PlanNode>)ReferenceEqualityComparer.Instance);

        var rows = Execute(run, needs);
        var stages = new Analyzer(run.Plan, values, record).Stages(estimated);
        return new PlanReport(ExplainMode.Analyze) { Stages = stages, Run = new(record.Time, rows), Hints = [.. Hints.For(run.Plan, stages, context)] };
    }

    /// <summary>The optimizer rounds sizes and ignores counts, so that plans can be shared. Beside actual rows that would only mislead.</summary>
    private static double? Known(PlanNode node, object?[] values, Estimates estimates)
    {
        return node switch
        {
            Scan scan when values[scan.Source.Index] is { } source => OpenedSource.In(source, scan.RowType, parallelism: 1).Scan.EstimatedRows,
            Sort { Limit: { } limit } => AtMost(limit),
            Positional { Kind: PositionalKind.Take or PositionalKind.TakeLast } take => AtMost(take.Argument!),
            _ => null,
        };

        double? AtMost(Expression count) => ValueOf(count) is { } rows ? Math.Clamp(rows, 0, estimates.Rows(node.Inputs[0])) : null;

        long? ValueOf(Expression count) => count switch
        {
            UnaryExpression { NodeType: ExpressionType.Convert } widened => ValueOf(widened.Operand),
            Slot slot => values[slot.Index] as int?,
            ConstantExpression constant => constant.Value as long? ?? constant.Value as int?,
            _ => null,
        };
    }

    /// <summary>Runs the job to its end.</summary>
    /// <returns>Null for a query that gives a value.</returns>
    private static long? Execute(QueryRun run, Needs needs)
    {
        using (run)
        {
            if (run.Plan.Root is not PlannedValue)
            {
                return Generic.Call<long>(typeof(Analyzer), nameof(CountRows), [run.Plan.Root.Rows!.RowType], run, needs);
            }

            QueryRunner.Evaluate(run);
            return null;
        }
    }

    private static long CountRows<T>(QueryRun run, Needs needs) => QueryRunner.Batches<T>(() => run, needs).Sum(batch => (long)batch.Count);

    /// <summary>The node whose counter has the line's rows. The first half of an operator in two leaves them to the second.</summary>
    private PlanNode? CountedNode(PlanLine line)
    {
        var node = line.Label == "Partial" ? null : line.Node;
        while (node is not null && !plan.Counters!.ContainsKey(node))
        {
            node = node.Inputs[0];
        }

        return node;
    }

    private IEnumerable<CounterReading> CountsOf(PlanNode? node) => node is null ? [] : counts[plan.Counters![node]];

    private List<StageReport> Stages(Dictionary<PlanNode, long> estimated)
    {
        var stages = new PlanReporter(plan, values).Stages((line, written) =>
            CountedNode(line) is { } node ? written with { Rows = CountsOf(node).Sum(count => count.Rows), EstimatedRows = estimated[node] } : written);
        return stages.ConvertAll(stage => passes.Contains(stage.Number)
            ? stage with { Passes = [.. passes[stage.Number]] }
            : stage with { Passes = [], Remarks = [WhyNoTasks(stage)] });
    }

    private string WhyNoTasks(StageReport stage)
    {
        var outline = plan.Stages[stage.Number - 1];
        var seen = outline.Lines.SelectMany(line => CountsOf(CountedNode(line))).ToList();
        return seen.Find(count => count.Stage is not null).Stage is { } host ? $"no tasks of its own: it ran in those of stage {host}"
            : seen.Count > 0 ? "no tasks of its own"
            : "no tasks: it was not needed";
    }
}
