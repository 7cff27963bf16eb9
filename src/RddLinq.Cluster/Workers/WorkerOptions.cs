using RddLinq.Execution.Memory;

namespace RddLinq.Cluster.Workers;

/// <summary>The options of <c>rddlinq-worker run</c>. It is no record, which would print the Redis password.</summary>
internal sealed class WorkerOptions
{
    public static readonly TimeSpan DefaultDriverTimeout = TimeSpan.FromSeconds(20);

    public required string Credentials { get; init; }

    public required string Listen { get; init; }

    public string? Join { get; init; }

    public string? Redis { get; init; }

    public int Threads { get; init; } = Environment.ProcessorCount;

    public long MemoryLimit { get; init; } = MemoryPool.DefaultLimit;

    public string TempDirectory { get; init; } = Path.GetTempPath();

    /// <summary>A driver that has been silent for this long is taken for dead.</summary>
    public TimeSpan DriverTimeout { get; init; } = DefaultDriverTimeout;

    /// <summary>Also logs what Orleans does.</summary>
    public bool IsVerbose { get; init; }
}
