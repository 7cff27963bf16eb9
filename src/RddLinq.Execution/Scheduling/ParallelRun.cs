using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Scheduling;

/// <summary>
/// Runs tasks on helper threads and on the consumer's own. A task is an enumerator, so one whose buffer is full is simply
/// set down, and no thread waits for room. The consumer can always advance the first task itself, so a job makes progress
/// even when it gets no helper.
/// </summary>
internal sealed class ParallelRun<T>(IEnumerable<Partition<T>> partitions, int stage, long owner, StageScope scope) : IDisposable
{
    private const int MinReadAheadRows = 16 * Batches.Size;
    private const long MaxReadAheadBytes = 32 << 20;
    private const int PatienceWithUserSourceMs = 200;

    private readonly object gate = new();
    private readonly IEnumerator<Partition<T>> upcoming = partitions.GetEnumerator();
    private readonly Queue<Entry> window = new();
    private readonly List<Entry> unfinished = [];
    private readonly long readAheadBytes = Math.Min(MaxReadAheadBytes, scope.Job.Engine.Workspace.Memory.Share / 4);
    private int listed;
    private int helpers;
    private long consumedRows;
    private bool isListing;
    private bool isExhausted;
    private bool isStopped;
    private bool isAbandoned;
    private Entry? lent;

    /// <summary>Asked each time, so that a worker that joins gets tasks at once.</summary>
    private int Parallelism => scope.Backend.Slots;

    private bool CanList =>
        !isListing && !isExhausted && !isStopped && unfinished.Count < Parallelism && (!scope.IsStreamed || window.Count < 2 * Parallelism);

    /// <summary>The batch is valid until the next call.</summary>
    public bool Next(out Batch<T> batch)
    {
        while (true)
        {
            Entry? claimed;
            Entry? first;
            var isFirstFinished = false;
            lock (gate)
            {
                lent?.IsClaimed = false;
                lent = null;
                claimed = null;
                scope.Cancellation.ThrowIfCancellationRequested();
                if (window.TryPeek(out first) && first.TryTake(out batch))
                {
                    consumedRows += batch.Count;
                    Recruit();
                    return true;
                }

                if (first is { IsFinished: true })
                {
                    window.Dequeue();
                    isFirstFinished = true;
                }
                else if (first is null && isExhausted)
                {
                    batch = default;
                    return false;
                }
                else if (!TryClaimForConsumer(first, out claimed))
                {
                    // Timed, because a helper may be stuck in user code when the job is cancelled.
                    Monitor.Wait(gate, 50);
                    continue;
                }
            }

            if (isFirstFinished)
            {
                first!.Failure?.Throw();
                first.Task?.Commit();
            }
            else if (claimed is null)
            {
                List();
            }
            else if (claimed != first)
            {
                RunAhead(claimed);
            }
            else if (Advance(claimed))
            {
                // The task stays claimed while the consumer reads its batch, which therefore needs no copy.
                lent = claimed;
                batch = claimed.Task!.Current;
                consumedRows += batch.Count;
                return true;
            }
        }
    }

    public void Dispose()
    {
        bool isInterrupted;
        lock (gate)
        {
            isStopped = true;
            isInterrupted = unfinished.Count > 0 || !isExhausted;
        }

        if (isInterrupted)
        {
            scope.Cancel();
        }

        lock (gate)
        {
            while (helpers > 0 && !isAbandoned)
            {
                // A helper blocked in the user's own enumerator cannot be woken; it cleans up when it returns.
                isAbandoned = !Monitor.Wait(gate, PatienceWithUserSourceMs) && helpers == 1 && isListing && scope.Job.IsInUserSource;
            }
        }

        using var source = isAbandoned ? null : upcoming;
        foreach (var entry in window.Skip(1))
        {
            Quietly(entry.Task);
        }

        if (window.TryPeek(out var reached))
        {
            reached.Task?.Dispose();
            reached.Task?.Commit();
        }
    }

    /// <summary>Disposes of something that LINQ to Objects would never have opened, so its errors are nobody's.</summary>
    private static void Quietly(IDisposable? resource)
    {
        try
        {
            resource?.Dispose();
        }
        catch (Exception)
        {
            // See the summary.
        }
    }

    /// <summary>A consumer that may stop early works only on the first task, so that it is never busy when its rows arrive.</summary>
    private bool TryClaimForConsumer(Entry? first, out Entry? claimed)
    {
        claimed = null;
        if (first is { IsClaimed: false })
        {
            claimed = first;
            first.IsClaimed = true;
        }
        else if (!((first is null || !scope.IsStreamed) && TryClaim(out claimed)))
        {
            Recruit();
            return false;
        }

        Recruit();
        return true;
    }

    /// <summary>Claims a task with room in its buffer or, with a null result, the right to list the next one.</summary>
    private bool TryClaim(out Entry? claimed)
    {
        claimed = isStopped ? null : unfinished.Find(IsRunnable);
        if (claimed is not null)
        {
            return claimed.IsClaimed = true;
        }

        return CanList && (isListing = true);
    }

    private bool IsRunnable(Entry entry) => !entry.IsClaimed && HasRoom(entry);

    /// <summary>Reading ahead grows with what has been consumed, so an early exit wastes little and a long read keeps all cores busy.</summary>
    private bool HasRoom(Entry entry) =>
        !scope.IsStreamed || entry.BufferedRows == 0
        || (entry.BufferedRows < Math.Max(MinReadAheadRows, consumedRows) && entry.BufferedBytes < readAheadBytes);

    private void Recruit()
    {
        var threads = scope.Job.Engine.Helpers;
        var wanted = scope.IsStreamed ? Parallelism : Parallelism - 1;

        // The wider bound leaves room for the stages that feed this one, yet keeps many callers from flooding the machine.
        if (helpers < wanted && !isStopped && threads.Busy < 4 * Parallelism && (CanList || unfinished.Exists(IsRunnable)))
        {
            helpers++;
            threads.Run(Help, scope.Job.Context);
        }
    }

    private void Help()
    {
        while (true)
        {
            Entry? claimed;
            lock (gate)
            {
                if (!TryClaim(out claimed))
                {
                    helpers--;
                    Monitor.PulseAll(gate);
                    if (!isAbandoned)
                    {
                        return;
                    }

                    break;
                }

                Recruit();
            }

            if (claimed is null)
            {
                List();
            }
            else
            {
                RunAhead(claimed);
            }
        }

        Quietly(upcoming);
    }

    private void List()
    {
        Entry? entry;
        try
        {
            entry = upcoming.MoveNext() ? new Entry(new TaskAttempts<T>(upcoming.Current, listed, stage, owner, scope)) : null;
        }
        catch (Exception error)
        {
            Failure.Locate(error, stage, listed);
            entry = new Entry(null) { Failure = new Failure(error), IsFinished = true };
        }

        lock (gate)
        {
            listed++;
            isListing = false;
            isExhausted |= entry?.Task is null;
            if (entry is not null && !isAbandoned)
            {
                window.Enqueue(entry);
                if (!entry.IsFinished)
                {
                    unfinished.Add(entry);
                }
            }

            Monitor.PulseAll(gate);
        }
    }

    private void RunAhead(Entry entry)
    {
        while (Advance(entry))
        {
            var rows = entry.Task!.Current.Span.ToArray();
            var bytes = !scope.IsStreamed ? 0 : ((long)rows.Length * Unsafe.SizeOf<T>()) + RowSize<T>.Held(rows, scope.Bindings.Kept);
            lock (gate)
            {
                if (rows.Length > 0)
                {
                    entry.Add(rows, bytes);
                    Monitor.PulseAll(gate);
                }

                if (isStopped || !HasRoom(entry))
                {
                    entry.IsClaimed = false;
                    return;
                }
            }
        }
    }

    private bool Advance(Entry entry)
    {
        Failure? failure = null;
        try
        {
            if (entry.Task!.MoveNext())
            {
                return true;
            }
        }
        catch (Exception error)
        {
            failure = new Failure(error);
        }

        lock (gate)
        {
            (entry.Failure, entry.IsFinished) = (failure, true);
            unfinished.Remove(entry);

            // Earlier tasks go on, because the earliest error wins; later ones would be wasted.
            isExhausted |= failure is not null;
            Monitor.PulseAll(gate);
            return false;
        }
    }

    private sealed class Entry(TaskAttempts<T>? task)
    {
        private readonly Queue<(T[] Rows, long Bytes)> buffer = new();

        public TaskAttempts<T>? Task => task;

        public long BufferedRows { get; private set; }

        public long BufferedBytes { get; private set; }

        public bool IsClaimed { get; set; }

        public bool IsFinished { get; set; }

        public Failure? Failure { get; set; }

        public void Add(T[] rows, long bytes)
        {
            buffer.Enqueue((rows, bytes));
            BufferedRows += rows.Length;
            BufferedBytes += bytes;
        }

        public bool TryTake(out Batch<T> batch)
        {
            var found = buffer.TryDequeue(out var next);
            batch = found ? new Batch<T>(next.Rows) : default;
            BufferedRows -= batch.Count;
            BufferedBytes -= next.Bytes;
            return found;
        }
    }
}
