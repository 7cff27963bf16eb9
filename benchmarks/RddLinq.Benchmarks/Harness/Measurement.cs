namespace RddLinq.Benchmarks.Harness;

/// <param name="Seconds">The median time of one run.</param>
/// <param name="Bytes">Null where the runtime cannot see the contender's memory.</param>
/// <param name="Answer">Null where the contender has checked its own answer.</param>
internal sealed record Measurement(double Seconds, long? Bytes, Answer? Answer)
{
    /// <summary>What one run sent from worker to worker; null where there are no workers.</summary>
    public long? Shuffled { get; init; }
}
