using Microsoft.Extensions.Logging;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq;

/// <summary>Creates queries and runs them within one memory budget. Any number of threads may share it.</summary>
public sealed partial class RddContext : IDisposable, IAsyncDisposable
{
    private static readonly Lazy<RddContext> Shared = new(() => new RddContext());

    private readonly string disabledRules;
    private volatile bool isDisposed;

    /// <summary>Creates a context that runs queries in this process.</summary>
    /// <param name="options">Null for the defaults.</param>
    public RddContext(RddOptions? options = null)
        : this(options ??= new RddOptions(), workspace => new LocalBackend(workspace, options.Parallelism))
    {
    }

    internal RddContext(RddOptions options, Func<Workspace, Backend> backend)
    {
        options.Validate();
        Options = options;
        disabledRules = string.Join(',', options.DisabledRules.Order(StringComparer.Ordinal));
        var workspace = new Workspace(options.MemoryLimit, options.Parallelism, Path.GetFullPath(options.TempDirectory));
        var tasks = backend(workspace);
        Engine = new Engine(workspace, tasks, options.TaskAttempts(tasks.IsDistributed));
        Provider = new RddProvider(this);
        Logger = options.LoggerFactory?.CreateLogger("RddLinq");
    }

    /// <summary>The context of <see cref="RddQueryExtensions.AsRdd"/>. It has the default options, and disposing of it does nothing.</summary>
    public static RddContext Default => Shared.Value;

    /// <summary>The options that the context was created with.</summary>
    public RddOptions Options { get; }

    internal Engine Engine { get; }

    internal RddProvider Provider { get; }

    internal ILogger? Logger { get; }

    internal int Parallelism => Engine.Backend.Parallelism;

    internal bool IsDisposed => isDisposed;

    /// <summary>A query over rows in memory, or over any sequence. Arrays and lists are read in place, at each execution.</summary>
    /// <param name="rows">The rows.</param>
    /// <param name="partitions">How many even slices to cut them into; by default <see cref="RddOptions.Parallelism"/>.</param>
    public IQueryable<T> Parallelize<T>(IEnumerable<T> rows, int? partitions = null)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return From<T>(new CollectionSource<T>(rows, CheckPartitions(partitions)));
    }

    /// <summary>A query over an async stream, which is asked for rows only as fast as the query takes them.</summary>
    /// <param name="rows">The stream. It is enumerated at each execution.</param>
    public IQueryable<T> FromAsync<T>(IAsyncEnumerable<T> rows)
    {
        ArgumentNullException.ThrowIfNull(rows);
        return From<T>(new AsyncSource<T>(rows));
    }

    /// <summary>A query over evenly spaced numbers.</summary>
    /// <param name="start">The first number.</param>
    /// <param name="end">Where to stop; it is not included.</param>
    /// <param name="step">The distance between numbers, negative to count down.</param>
    /// <param name="partitions">How many even slices to cut them into; by default <see cref="RddOptions.Parallelism"/>.</param>
    public IQueryable<long> Range(long start, long end, long step = 1, int? partitions = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(step);
        return RangeSource.Length(start, end, step) > long.MaxValue
            ? throw new ArgumentOutOfRangeException(nameof(end), end, "The range has more numbers than a long can count.")
            : From<long>(new RangeSource(start, end, step, CheckPartitions(partitions)));
    }

    /// <summary>A query with no rows and no partitions.</summary>
    public IQueryable<T> Empty<T>() => From<T>(new EmptySource<T>());

    /// <summary>Cancels the queries that are still running, and frees cached rows and spill files.</summary>
    public void Dispose()
    {
        if (!(Shared.IsValueCreated && ReferenceEquals(this, Shared.Value)))
        {
            isDisposed = true;
            Engine.Dispose();
        }
    }

    /// <inheritdoc cref="Dispose"/>
    public ValueTask DisposeAsync() => new(Task.Run(Dispose));

    internal static int? CheckPartitions(int? partitions, [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(partitions))] string? name = null) =>
        partitions < 1 ? throw new ArgumentOutOfRangeException(name, partitions, "A partition count must be at least 1.") : partitions;

    internal IQueryable<T> From<T>(Source source)
    {
        ObjectDisposedException.ThrowIf(isDisposed, this);
        return new RddQuery<T>(Provider, source);
    }

    internal PlanSettings SettingsFor(Needs needs) => new(Options.Optimize, disabledRules, Options.CollideHashes, needs);
}
