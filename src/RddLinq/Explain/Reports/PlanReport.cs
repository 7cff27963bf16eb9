using RddLinq.Execution.Telemetry;

namespace RddLinq.Explain.Reports;

/// <summary>What <c>Explain</c> found, ready for any format. A part is null unless the mode shows it.</summary>
internal sealed record PlanReport(ExplainMode Mode)
{
    /// <summary>The query's tree, and then those of its subqueries.</summary>
    public IReadOnlyList<PlanTree>? Logical { get; init; }

    /// <summary>The rules that fired, in the order in which each first did.</summary>
    public IReadOnlyList<string>? Rules { get; init; }

    public IReadOnlyList<PlanTree>? Optimized { get; init; }

    public IReadOnlyList<StageReport>? Stages { get; init; }

    public RunFigures? Run { get; init; }

    /// <summary>Whole sentences about the query.</summary>
    public IReadOnlyList<string> Hints { get; init; } = [];
}

/// <param name="Name">Null for the query itself.</param>
/// <param name="Lines">Root first, each line before its inputs.</param>
internal sealed record PlanTree(string? Name, IReadOnlyList<ReportLine> Lines);

/// <param name="Inputs">The stages whose output it reads.</param>
internal sealed record StageReport(int Number, string Destination, IReadOnlyList<ReportLine> Lines, IReadOnlyList<int> Inputs)
{
    /// <summary>Each time that tasks ran for this stage. Null unless the query was run.</summary>
    public IReadOnlyList<PassFigures>? Passes { get; init; }

    /// <summary>How the run departed from the plan.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];
}

/// <summary>One operator.</summary>
/// <param name="Parent">In a tree, the index of the line that reads this one.</param>
internal sealed record ReportLine(string Text, int Depth, string? Note = null, int? Parent = null)
{
    /// <summary>The first word.</summary>
    public string Name => Text.Split([' ', ','], 2)[0];

    /// <summary>It is a join without a key.</summary>
    public bool TriesEveryPair { get; init; }

    public long? Rows { get; init; }

    public long? EstimatedRows { get; init; }
}

/// <param name="Rows">The rows of the result; null if it is a single value.</param>
internal sealed record RunFigures(TimeSpan Time, long? Rows);

/// <summary>One round of tasks.</summary>
/// <param name="Purpose">Null for the tasks that the plan shows; otherwise why these were added.</param>
/// <param name="Tasks">Every attempt, in order of starting.</param>
internal sealed record PassFigures(string? Purpose, IReadOnlyList<TaskFigures> Tasks)
{
    /// <summary>All its tasks were known before the first began, so they could have been of one size.</summary>
    public bool IsListed { get; init; }

    /// <summary>The last attempt at each task.</summary>
    public IEnumerable<TaskFigures> LastAttempts => Tasks.Reverse().DistinctBy(task => task.Partition);

    public int TaskCount => LastAttempts.Count();

    public int Retries => Tasks.Count - TaskCount;

    /// <summary>From the start of the first task to the end of the last.</summary>
    public TimeSpan Time => Tasks.Max(task => task.End) - Tasks.Min(task => task.Start);

    /// <summary>The most that one task held.</summary>
    public long PeakMemory => Tasks.Max(task => task.PeakMemory);

    public long BytesShuffled => Tasks.Sum(task => task.BytesShuffled);

    public long BytesSpilled => Tasks.Sum(task => task.BytesSpilled);

    public TaskFigures Largest => LastAttempts.MaxBy(task => task.Rows)!;

    public long Rows => LastAttempts.Sum(task => task.Rows);

    /// <summary>The rows of the largest task over those of the average one.</summary>
    public double Skew => Largest.Rows == 0 ? 1 : (double)Largest.Rows * TaskCount / Rows;
}
