using System.Diagnostics;
using Microsoft.Extensions.Logging;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;
using RddLinq.Execution.Scheduling;

namespace RddLinq.Cluster.Driver;

/// <summary>Follows Orleans' membership, keeps a session on every worker, and chooses the worker for each task.</summary>
internal sealed partial class Roster(IGrainFactory grains, Outbox outbox, ILogger log) : IAsyncDisposable
{
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan Moment = TimeSpan.FromMilliseconds(20);

    private readonly IDriver driver = grains.CreateObjectReference<IDriver>(outbox);
    private readonly Caller caller = new();
    private readonly CancellationTokenSource stopping = new();
    private readonly Lock gate = new();
    private readonly Dictionary<string, WorkerLink> links = [];
    private volatile WorkerLink[] ready = [];
    private volatile string? mismatch;
    private long emptySince = Stopwatch.GetTimestamp();
    private int turn;

    /// <summary>The workers that take tasks.</summary>
    public IReadOnlyList<WorkerLink> Ready => ready;

    /// <summary>Of all the workers together, when there last were any.</summary>
    public int Threads { get; private set; }

    public long SmallestMemoryLimit { get; private set; }

    /// <summary>Returns when every worker that is there now takes tasks or, at the timeout, if any does.</summary>
    public async Task Start(TimeSpan timeout, CancellationToken cancellation)
    {
        _ = Follow(stopping.Token);
        for (var start = Stopwatch.GetTimestamp(); !IsComplete() && mismatch is null && Stopwatch.GetElapsedTime(start) < timeout;)
        {
            await Task.Delay(Moment, cancellation).ConfigureAwait(false);
        }

        if (mismatch is not null || ready.Length == 0)
        {
            throw mismatch is null ? new IOException($"No worker was ready within {timeout.TotalSeconds} seconds.") : new NotSupportedException(mismatch);
        }
    }

    public WorkerLink? Find(string? session) => Array.Find(ready, link => link.Session == session && !link.IsLost);

    /// <summary>The preferred worker if it is there, or else the least busy. Give it back with <see cref="Vacate"/>.</summary>
    public WorkerLink Occupy(string? preferredSession, CancellationToken cancellation)
    {
        while (true)
        {
            lock (gate)
            {
                if ((Find(preferredSession) ?? LeastBusy()) is { } link)
                {
                    link.Load++;
                    return link;
                }

                ObjectDisposedException.ThrowIf(stopping.IsCancellationRequested, "RddContext");
                if (ready.Length == 0 && Stopwatch.GetElapsedTime(emptySince) > Caller.Patience)
                {
                    throw new WorkerLostException("The cluster has no worker left, or cannot be reached. Without Redis, it ends when its first worker does.");
                }
            }

            cancellation.ThrowIfCancellationRequested();
            Thread.Sleep(Moment);
        }
    }

    public void Vacate(WorkerLink link)
    {
        lock (gate)
        {
            link.Load--;
        }
    }

    /// <summary>A worker that does not hear this frees the session when it is no longer renewed.</summary>
    public async ValueTask DisposeAsync()
    {
        var closing = Task.WhenAll(ready.Select(link => link.Close()));
        closing.Ignore();
        await stopping.CancelAsync().ConfigureAwait(false);
        await closing.WaitAsync(CallTimeout).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private bool IsComplete()
    {
        lock (gate)
        {
            return ready.Length > 0 && ready.Length == links.Count;
        }
    }

    /// <summary>Equals take turns, so that short tasks spread as well.</summary>
    private WorkerLink? LeastBusy()
    {
        turn = (turn + 1) % Math.Max(1, ready.Length);
        return ready.Skip(turn).Concat(ready.Take(turn)).Where(link => !link.IsLost).MinBy(link => (double)link.Load / link.Facts!.Threads);
    }

    private async Task Follow(CancellationToken cancellation)
    {
        var (source, version) = (grains.GetGrain<IRosterGrain>(0), long.MinValue);
        while (!cancellation.IsCancellationRequested)
        {
            try
            {
                var members = await caller.Call(() => source.Watch(version).WaitAsync(CallTimeout), cancellation).ConfigureAwait(false);
                if (members.Version >= version)
                {
                    version = members.Version;
                    Update(members.Silos, cancellation);
                }
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                // A cluster that is started anew counts its versions from the beginning.
                version = long.MinValue;
                LogUnreachable(log, error);
                await Task.Delay(CallTimeout, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private void Update(string[] silos, CancellationToken cancellation)
    {
        var forgotten = outbox.TakeForgotten();
        lock (gate)
        {
            foreach (var (silo, link) in links.Where(entry => entry.Value.IsLost || !silos.Contains(entry.Key)).ToArray())
            {
                link.MarkLost();
                links.Remove(silo);
            }

            foreach (var silo in silos.Except(links.Keys).ToArray())
            {
                _ = Keep(links[silo] = new WorkerLink(silo, grains.GetGrain<IWorkerGrain>(silo), caller), cancellation);
            }

            Array.ForEach(ready, link => link.NoteForgotten(forgotten));
            Recount();
        }
    }

    private async Task Keep(WorkerLink link, CancellationToken cancellation)
    {
        try
        {
            await link.Open(driver, cancellation).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
            if (link.Facts!.Build != Product.Build)
            {
                mismatch = $"The worker at {link.Name} runs ({link.Facts.Build}), but the driver runs ({Product.Build}). They must be the same.";
                LogMismatch(log, mismatch);
                return;
            }

            Recount();
            LogJoined(log, link.Name, link.Facts.Threads);
            await link.Renew(cancellation).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            link.MarkLost();
            Recount();
            if (!cancellation.IsCancellationRequested)
            {
                LogLost(log, link.Name, error.GetBaseException().Message);
            }
        }
    }

    private void Recount()
    {
        lock (gate)
        {
            emptySince = ready.Length > 0 ? Stopwatch.GetTimestamp() : emptySince;
            WorkerLink[] serving = [.. links.Values.Where(link => !link.IsLost && link.Facts?.Build == Product.Build)];
            if (serving.Length > 0)
            {
                (Threads, SmallestMemoryLimit) = (serving.Sum(link => link.Facts!.Threads), serving.Min(link => link.Facts!.MemoryLimit));
            }

            ready = serving;
        }
    }

    [LoggerMessage(Level = LogLevel.Information, Message = "The worker at {Worker} takes tasks, {Threads} at a time.")]
    private static partial void LogJoined(ILogger log, string worker, int threads);

    [LoggerMessage(Level = LogLevel.Warning, Message = "The worker at {Worker} was lost, and its part will be computed again. {Reason}")]
    private static partial void LogLost(ILogger log, string worker, string reason);

    [LoggerMessage(Level = LogLevel.Error, Message = "{Mismatch}")]
    private static partial void LogMismatch(ILogger log, string mismatch);

    [LoggerMessage(Level = LogLevel.Warning, Message = "The cluster cannot be reached.")]
    private static partial void LogUnreachable(ILogger log, Exception error);
}
