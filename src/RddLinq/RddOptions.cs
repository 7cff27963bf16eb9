using Microsoft.Extensions.Logging;

namespace RddLinq;

/// <summary>How an <see cref="RddContext"/> runs its queries. Every property has a default.</summary>
public sealed record RddOptions
{
    private readonly int? maxTaskAttempts;
    private readonly int? parallelism;

    /// <summary>
    /// How many tasks run at once, and how many partitions a source has unless told. The default is the number of cores, or of all workers'
    /// threads.
    /// </summary>
    public int Parallelism { get => parallelism ?? Environment.ProcessorCount; init => parallelism = value; }

    /// <summary>
    /// The bytes that the context's queries may hold together; past it they spill to disk. The default is two fifths of what the
    /// process may use, container limits and the garbage collector's hard limit included.
    /// </summary>
    public long MemoryLimit { get; init; } = Execution.Memory.MemoryPool.DefaultLimit;

    /// <summary>Where spill files go, in a private folder that exists only while they do. The default is the system's temporary folder.</summary>
    public string TempDirectory { get; init; } = Path.GetTempPath();

    /// <summary>Where <c>Checkpoint</c> writes. There is no default.</summary>
    public string? CheckpointDirectory { get; init; }

    /// <summary>How often a task that throws is run before its query fails. The default is 1 locally and 4 on a cluster.</summary>
    public int MaxTaskAttempts { get => maxTaskAttempts ?? 1; init => maxTaskAttempts = value; }

    /// <summary>Whether the optimizer's rules run. The default is true.</summary>
    public bool Optimize { get; init; } = true;

    /// <summary>The optimizer rules to leave out, by the names that <see cref="ExplainMode.Extended"/> shows.</summary>
    public IReadOnlyCollection<string> DisabledRules { get; init; } = [];

    /// <summary>
    /// Hears of each job as its stages start and its tasks end, and once more when it is over. The calls for one job come one at a time,
    /// from the threads that run its tasks, so they should return quickly.
    /// </summary>
    public IProgress<JobProgress>? Progress { get; init; }

    /// <summary>
    /// Makes the logger of the category <c>RddLinq</c>: failed attempts at tasks are warnings, jobs are information, stages are debug and tasks
    /// are trace.
    /// </summary>
    public ILoggerFactory? LoggerFactory { get; init; }

    /// <summary>Gives all keys one hash, so that tests can show that no answer depends on hashes.</summary>
    internal bool CollideHashes { get; init; }

    internal int? ChosenParallelism => parallelism;

    internal int TaskAttempts(bool onCluster) => maxTaskAttempts ?? (onCluster ? 4 : 1);

    internal void Validate()
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(Parallelism, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(MemoryLimit, 1);
        ArgumentOutOfRangeException.ThrowIfLessThan(MaxTaskAttempts, 1);
        ArgumentException.ThrowIfNullOrWhiteSpace(TempDirectory);
        ArgumentNullException.ThrowIfNull(DisabledRules);
        if (DisabledRules.Count > 0 && DisabledRules.Except(Optimizer.RuleDriver.RuleNames).ToList() is [var unknown, ..])
        {
            throw new ArgumentException(
                $"There is no optimizer rule named '{unknown}'. The rules are {string.Join(", ", Optimizer.RuleDriver.RuleNames)}.", nameof(DisabledRules));
        }
    }
}
