namespace RddLinq.Cluster.Workers;

/// <summary>The options of <c>rddlinq-worker run</c>. It is no record, which would print the Redis password.</summary>
internal sealed class WorkerOptions
{
    public required string Credentials { get; init; }

    public required string Listen { get; init; }

    public string? Join { get; init; }

    public string? Redis { get; init; }

    public required int Threads { get; init; }

    public required long MemoryLimit { get; init; }

    public required string TempDirectory { get; init; }

    /// <summary>A driver that has been silent for this long is taken for dead.</summary>
    public required TimeSpan DriverTimeout { get; init; }

    /// <summary>Also logs what Orleans does.</summary>
    public bool IsVerbose { get; init; }
}
