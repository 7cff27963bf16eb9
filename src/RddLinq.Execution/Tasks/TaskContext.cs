namespace RddLinq.Execution.Tasks;

/// <summary>What one attempt at one task may use.</summary>
internal sealed class TaskContext
{
    /// <summary>Poll it at least once a batch.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>A context for reading a partition outside any job.</summary>
    public static TaskContext Detached(CancellationToken cancellation = default) => new() { Cancellation = cancellation };
}
