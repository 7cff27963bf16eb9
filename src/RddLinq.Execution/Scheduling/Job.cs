using System.Collections.Concurrent;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Telemetry;

namespace RddLinq.Execution.Scheduling;

/// <summary>One execution of a query.</summary>
internal sealed class Job : IDisposable
{
    private ConcurrentDictionary<long, ILineage>? lineages;
    private int sourceReads;

    public Job(Engine engine, Bindings bindings, CancellationToken cancellation)
    {
        Engine = engine;
        Context = ExecutionContext.Capture();
        Scope = new StageScope(this, bindings, cancellation);
        try
        {
            engine.Add(this);
        }
        catch
        {
            Scope.Dispose();
            throw;
        }
    }

    public Engine Engine { get; }

    /// <summary>The caller's culture and ambient state, which tasks run under.</summary>
    public ExecutionContext? Context { get; }

    /// <summary>Lasts as long as the job.</summary>
    public StageScope Scope { get; }

    /// <summary>Null if nobody listens.</summary>
    public JobMonitor? Monitor { get; set; }

    /// <summary>A thread is inside the user's own enumerator, where it may block and cannot be cancelled.</summary>
    public bool IsInUserSource => Volatile.Read(ref sourceReads) > 0;

    public Leftovers Leftovers { get; } = new();

    /// <summary>It ended in an error or was cancelled.</summary>
    public bool HasFailed { get; set; }

    private ConcurrentDictionary<long, ILineage> Lineages => LazyInitializer.EnsureInitialized(ref lineages, () => new(1, 4));

    public void EnterUserSource() => Interlocked.Increment(ref sourceReads);

    public void LeaveUserSource() => Interlocked.Decrement(ref sourceReads);

    public void Track(long owner, ILineage lineage) => Lineages[owner] = lineage;

    public void Untrack(long owner) => Lineages.TryRemove(owner, out _);

    public void Recover(BlockId lost, CancellationToken cancellation) => Lineages.GetValueOrDefault(lost.Owner)?.Recover(lost, cancellation);

    public void Cancel() => Scope.Cancel();

    public void Dispose()
    {
        Scope.Dispose();
        if (HasFailed)
        {
            Leftovers.Free();
        }

        Engine.Remove(this);
    }
}
