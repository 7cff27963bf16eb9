using RddLinq.Execution.Telemetry;

namespace RddLinq.Explain.Reports;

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
