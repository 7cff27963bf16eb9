using System.Collections.Concurrent;
using RddLinq.Cluster.Transport;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;

namespace RddLinq.Cluster.Driver;

/// <summary>The driver's session on one worker. Once lost it stays lost; a worker that is still there gets a new one.</summary>
internal sealed class WorkerLink(string silo, IWorkerGrain worker, Caller caller)
{
    private static readonly TimeSpan RenewalPeriod = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan RenewalTimeout = TimeSpan.FromSeconds(5);

    private readonly ConcurrentQueue<long> finishedTasks = new();
    private readonly ConcurrentQueue<Guid> forgottenParcels = new();
    private readonly ConcurrentDictionary<long, Task> releases = new();
    private readonly ConcurrentDictionary<long, ConcurrentDictionary<long, bool>> heldSerials = new();
    private volatile bool isLost;

    public string Session { get; } = Addresses.NewSession(silo);

    public string Name => Addresses.WorkerOf(silo);

    /// <summary>Null until the session is open.</summary>
    public WorkerFacts? Facts { get; private set; }

    public bool IsLost => isLost;

    /// <summary>How many tasks it has. The roster keeps the count.</summary>
    public int Load { get; set; }

    public void MarkLost()
    {
        if (!isLost)
        {
            isLost = true;
            caller.NoteDeparture();
        }
    }

    public async Task Open(IDriver driver, CancellationToken cancellation) =>
        Facts = await Call(() => worker.Open(Session, driver).WaitAsync(RenewalTimeout), cancellation).ConfigureAwait(false);

    /// <summary>Keeps the session alive, and ends only by throwing.</summary>
    public async Task Renew(CancellationToken cancellation)
    {
        while (true)
        {
            await Task.Delay(RenewalPeriod, cancellation).ConfigureAwait(false);
            var (tasks, parcels) = (Drain(finishedTasks), Drain(forgottenParcels));
            await Call(() => worker.Renew(Session, tasks, parcels).WaitAsync(RenewalTimeout), cancellation).ConfigureAwait(false);
        }
    }

    public Task Close() => isLost ? Task.CompletedTask : worker.Close(Session);

    /// <param name="owner">What the task stores must not be freed by a release that was ordered before it.</param>
    public async Task<TaskReply> Poll(TaskPoll poll, long owner, CancellationToken cancellation)
    {
        await releases.GetValueOrDefault(owner, Task.CompletedTask).WaitAsync(cancellation).ConfigureAwait(false);
        poll = poll with { FinishedTasks = Drain(finishedTasks) };
        return await Call(() => worker.Poll(Session, poll), cancellation).ConfigureAwait(false);
    }

    public Task<TaskReply> Cancel(long task) => Call(() => worker.Cancel(Session, task), CancellationToken.None);

    /// <summary>Told when a task reports the block. If the worker's disk loses it later, the task that reads it says so.</summary>
    public void NoteStored(BlockId block) => heldSerials.GetOrAdd(block.Owner, static _ => new(1, 4))[block.Serial] = true;

    public bool Holds(BlockId block) => heldSerials.GetValueOrDefault(block.Owner)?.ContainsKey(block.Serial) == true;

    /// <summary>Returns at once.</summary>
    public void Release(long owner)
    {
        heldSerials.TryRemove(owner, out _);
        var release = Task.WhenAll(releases.GetValueOrDefault(owner, Task.CompletedTask), Call(() => worker.Release(Session, owner), CancellationToken.None));
        releases[owner] = release;
        release.Ignore();
        release.ContinueWith(_ => releases.TryRemove(KeyValuePair.Create(owner, release)), TaskScheduler.Default);
    }

    /// <summary>The worker learns of it with the next message that goes there anyway.</summary>
    public void NoteFinished(long task) => finishedTasks.Enqueue(task);

    /// <inheritdoc cref="NoteFinished"/>
    public void NoteForgotten(Guid[] parcels) => Array.ForEach(parcels, forgottenParcels.Enqueue);

    private static T[] Drain<T>(ConcurrentQueue<T> queue)
    {
        var items = new List<T>();
        while (queue.TryDequeue(out var item))
        {
            items.Add(item);
        }

        return [.. items];
    }

    private Task<bool> Call(Func<Task> call, CancellationToken cancellation)
    {
        return Call(WithResult, cancellation);

        async Task<bool> WithResult()
        {
            await call().ConfigureAwait(false);
            return true;
        }
    }

    /// <exception cref="WorkerLostException">The session has ended, for whatever reason.</exception>
    private async Task<T> Call<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        try
        {
            return await caller.Call(() => isLost ? throw new SessionEndedException() : call(), cancellation).ConfigureAwait(false);
        }
        catch (Exception error) when (error is SessionEndedException or WorkerLostException)
        {
            MarkLost();
            throw new WorkerLostException($"The worker at {Name} was lost. {error.Message}", error);
        }
    }
}
