using RddLinq.Execution.Memory;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;

namespace RddLinq.Execution.Tasks;

/// <summary>What one attempt at one task may use.</summary>
internal sealed class TaskContext
{
    [ThreadStatic]
    private static TaskContext? current;

    /// <summary>The task that this thread is running, for code that the user's lambdas call.</summary>
    public static TaskContext? Current { get => current; set => current = value; }

    public required Workspace Workspace { get; init; }

    /// <summary>Poll it at least once a batch.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>The types whose instances stay in memory when rows spill.</summary>
    public KeptTypes Kept { get; init; } = KeptTypes.None;

    /// <summary>Owns the blocks that the task publishes.</summary>
    public long Owner { get; init; }

    /// <summary>The consumer may stop early, so the first rows should come soon.</summary>
    public bool IsStreamed { get; init; }

    /// <summary>The task will not be run again if it fails.</summary>
    public bool IsLastAttempt { get; set; }

    /// <summary>A failure that the task reports with the rows that it stores, instead of throwing it.</summary>
    public Failure? HeldBack { get; set; }

    /// <summary>Some of the task's rows came back from disk, so its job does not fit in memory.</summary>
    public bool HasReadSpill { get; set; }

    /// <summary>Null if the task's groups on disk must outlive even a job that fails.</summary>
    public Leftovers? Leftovers { get; init; }

    public TaskMetrics Metrics { get; } = new();

    /// <summary>The worker that the driver gave the task to, if any.</summary>
    public string? Worker { get; set; }

    /// <summary>Keyed by whatever the effect applies to, such as an accumulator. Null until there is one.</summary>
    public Dictionary<object, ITaskEffect>? Effects { get; set; }

    /// <summary>A failure is kept for later only when no retry could mend it.</summary>
    public bool MayHoldBack(Exception error) => IsLastAttempt && Failure.CanWait(error, Cancellation);

    public Reservation Reserve() => new(Workspace.Memory, Metrics);
}
