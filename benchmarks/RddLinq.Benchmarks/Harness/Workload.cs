namespace RddLinq.Benchmarks.Harness;

/// <summary>One question, and the contenders that answer it.</summary>
internal sealed record Workload(string Name, params IReadOnlyList<Contender> Contenders)
{
    /// <summary>Whether the answers must also agree on the order of their rows.</summary>
    public bool Ordered { get; init; }
}
