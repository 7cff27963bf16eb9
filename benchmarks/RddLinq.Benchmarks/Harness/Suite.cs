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
