namespace RddLinq.Execution.Telemetry;

/// <summary>What one attempt at a task did.</summary>
/// <param name="Attempt">From 1.</param>
/// <param name="Start">Since the job began.</param>
/// <param name="Rows">The most rows that passed any one point of the task.</param>
internal sealed record TaskFigures(
    int Partition, int Attempt, TimeSpan Start, TimeSpan End, Outcome Outcome, long Rows, long PeakMemory, long BytesShuffled, long BytesSpilled)
{
    /// <summary>Null for the driver.</summary>
    public string? Worker { get; init; }

    public Exception? Error { get; init; }

    /// <summary>The rows that the plan's counters saw, by counter.</summary>
    public IReadOnlyDictionary<int, long>? Counts { get; init; }
}
