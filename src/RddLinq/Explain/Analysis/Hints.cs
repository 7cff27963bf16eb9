using RddLinq.Explain.Reports;
using RddLinq.Explain.Writers;
using RddLinq.Logical;
using RddLinq.Physical;
using RddLinq.Queries;

namespace RddLinq.Explain.Analysis;

/// <summary>Says in plain words what made a run costly, and what the user can do about it.</summary>
internal static class Hints
{
    /// <summary>Fewer rows than this are not worth the reader's attention.</summary>
    private const long ManyRows = 10_000;

    public static IEnumerable<string> For(CompiledQuery plan, IReadOnlyList<StageReport> stages, RddContext context)
    {
        string?[] general =
        [
            plan.IsSequential ? Reasons.SharedVariable : null,
            context.Options.Optimize ? null : "The query runs as it was written, because RddOptions.Optimize is false.",
            Spilled(stages, context),
        ];
        return general.Concat(stages.SelectMany(stage => (string?[])
        [
            .. stage.Lines.Select(line => WholeGroups(stage, line) ?? EveryPair(stage, line)),
            DividedJoin(stage),
            KeptOrder(stage),
            Retried(stage),
            stage.Passes!.Select(pass => Skewed(stage, pass, context.Parallelism)).FirstOrDefault(hint => hint is not null),
        ])).OfType<string>();
    }

    private static string? WholeGroups(StageReport stage, ReportLine line) => line is { Name: nameof(Group), Note: { } reason }
        ? $"In stage {stage.Number}, {reason}. If only Count, Sum, Min, Max and the like are asked of a group, its rows need not be kept."
        : null;

    private static string? EveryPair(StageReport stage, ReportLine line) => line.TriesEveryPair
        ? $"A join in stage {stage.Number} tries every pair of rows, because it has no equality between its two sides to look rows up by."
        : null;

    private static string? DividedJoin(StageReport stage) => stage.Passes!.Any(pass => pass.Purpose == Execution.Joins.JoinBuild.Dividing)
        ? $"The rows of stage {stage.Number} were too many to hold as one join table, so both sides of the join were shuffled."
        : null;

    private static string? KeptOrder(StageReport stage) =>
        stage.Destination == PhysicalPlanner.BackIntoOrder && stage.Passes!.Sum(pass => pass.Rows) >= ManyRows
        ? $"Stage {stage.Number} shuffles its rows again only to give them in LINQ's order. If the order does not matter, AsUnordered() may save that."
        : null;

    private static string? Spilled(IReadOnlyList<StageReport> stages, RddContext context)
    {
        var spills = stages.Select(stage => (stage.Number, Bytes: stage.Passes!.Sum(pass => pass.BytesSpilled))).Where(spill => spill.Bytes > 0).ToList();
        var limit = context.Engine.Backend.IsDistributed ? "--memory on the workers" : nameof(RddOptions.MemoryLimit);
        return spills.Count == 0 ? null
            : $"{(spills.Count == 1 ? "Stage" : "Stages")} {string.Join(", ", spills.Select(spill => spill.Number))} "
                + $"spilled {Wording.Bytes(spills.Sum(spill => spill.Bytes))} to disk. A higher {limit} would keep more in memory.";
    }

    private static string? Retried(StageReport stage) => stage.Passes!.Sum(pass => pass.Retries) is > 0 and var retries
        && stage.Passes!.SelectMany(pass => pass.Tasks).FirstOrDefault(task => task.Error is not null) is { Error: { } error } first
        ? $"Stage {stage.Number} needed {Wording.Counted(retries, "retry", "retries")}. "
            + $"Partition {first.Partition} failed first, with {error.GetType().Name}: {error.Message}"
        : null;

    /// <summary>A large task matters only if it is well over one thread's share, so that the others cannot even it out.</summary>
    private static string? Skewed(StageReport stage, PassFigures pass, int parallelism) =>
        pass is { IsListed: true, TaskCount: > 1, Largest: { Rows: >= ManyRows } largest }
        && pass.LastAttempts.All(task => task.Outcome == Execution.Telemetry.Outcome.Succeeded)
        && largest.Rows > 1.5 * pass.Rows / Math.Min(parallelism, pass.TaskCount)
            ? $"Stage {stage.Number} is skewed: one of its {Wording.Number(pass.TaskCount)} tasks "
                + $"had {Wording.Number(100.0 * largest.Rows / pass.Rows)}% of the rows, so threads stood idle. "
                + "The usual causes are a very common key, and a large file that cannot be split."
            : null;
}
