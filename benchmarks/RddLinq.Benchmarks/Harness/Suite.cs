namespace RddLinq.Benchmarks.Harness;

/// <summary>Workloads that share a table. Making one is cheap: data is prepared only for what is measured.</summary>
internal sealed record Suite(string Title, IReadOnlyList<Workload> Workloads)
{
    public Ratio Ratio { get; init; } = Ratio.Speedup;

    /// <summary>What <see cref="Measurement.Bytes"/> counts.</summary>
    public string BytesTitle { get; init; } = "Managed memory allocated by one run";

    /// <summary>Contenders whose best time gets a column of its own.</summary>
    public IReadOnlyList<string> BestOf { get; init; } = [];
}

internal enum Ratio
{
    /// <summary>A contender's time over RddLinq's.</summary>
    Speedup,

    /// <summary>RddLinq's time over a contender's.</summary>
    Cost,
}

/// <summary>One question, and the contenders that answer it.</summary>
internal sealed record Workload(string Name, params IReadOnlyList<Contender> Contenders)
{
    /// <summary>Whether the answers must also agree on the order of their rows.</summary>
    public bool Ordered { get; init; }
}

/// <param name="Seconds">The median time of one run.</param>
/// <param name="Bytes">Null where the runtime cannot see the contender's memory.</param>
/// <param name="Answer">Null where the contender has checked its own answer.</param>
internal sealed record Measurement(double Seconds, long? Bytes, Answer? Answer)
{
    /// <summary>What one run sent from worker to worker; null where there are no workers.</summary>
    public long? Shuffled { get; init; }
}
