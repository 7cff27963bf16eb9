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
    private readonly Queue<ReadAhead<T>> window = new();
    private readonly List<ReadAhead<T>> unfinished = [];
    private readonly long readAheadBytes = Math.Min(MaxReadAheadBytes, scope.Job.Engine.Workspace.Memory.Share / 4);
    private int listed;
    private int helpers;
    private long consumedRows;
    private bool isListing;
    private bool isExhausted;
    private bool isStopped;
    private bool isAbandoned;
    private ReadAhead<T>? lent;

    /// <summary>The run is sure to end in a task's error, and has cancelled its own scope to stop the tasks after that one.</summary>
    private bool hasFailed;

    /// <summary>Asked each time, so that a worker that joins gets tasks at once.</summary>
    private int Parallelism => scope.Backend.Slots;

    private bool CanList =>
        !isListing && !isExhausted && !isStopped && unfinished.Count < Parallelism && (!scope.IsStreamed || window.Count < 2 * Parallelism);

    /// <summary>The batch is valid until the next call.</summary>
    public bool Next(out Batch<T> batch)
    {
        while (true)
        {
            ReadAhead<T>? claimed;
            ReadAhead<T>? first;
            var isFirstFinished = false;
            lock (gate)
            {
                lent?.IsClaimed = false;
                lent = null;
                claimed = null;
                if (!hasFailed)
                {
                    scope.Cancellation.ThrowIfCancellationRequested();
                }

                if (window.TryPeek(out first) && first.TryTake(out batch))
                {
                    consumedRows += batch.Count;
                    Recruit();
                    return true;
                }

                if (first is { IsFinished: true })
                {
                    first.Failure?.Throw();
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
                first!.Task?.Commit();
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
        foreach (var entry in window)
        {
            entry.Discard();
        }

        foreach (var entry in window.Skip(1))
        {
            Quietly(() => entry.Task?.Dispose());
        }

        if (window.TryPeek(out var reached))
        {
            reached.Task?.Dispose();
            reached.Task?.Commit();
        }
    }

    /// <summary>Ends something that LINQ to Objects would never have begun, so its errors are nobody's.</summary>
    private static void Quietly(Action end)
    {
        try
        {
            end();
        }
        catch (Exception)
        {
            // See the summary.
        }
    }

    /// <summary>A consumer that may stop early works only on the first task, so that it is never busy when its rows arrive.</summary>
    private bool TryClaimForConsumer(ReadAhead<T>? first, out ReadAhead<T>? claimed)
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
    private bool TryClaim(out ReadAhead<T>? claimed)
    {
        claimed = isStopped ? null : unfinished.Find(IsRunnable);
        if (claimed is not null)
        {
            return claimed.IsClaimed = true;
        }

        return CanList && (isListing = true);
    }

    private bool IsRunnable(ReadAhead<T> entry) => !entry.IsClaimed && HasRoom(entry);

    /// <summary>Reading ahead grows with what has been consumed, so an early exit wastes little and a long read keeps all cores busy.</summary>
    private bool HasRoom(ReadAhead<T> entry) =>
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
            ReadAhead<T>? claimed;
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

        Quietly(upcoming.Dispose);
    }

    private void List()
    {
        ReadAhead<T>? entry;
        try
        {
            entry = upcoming.MoveNext() ? new ReadAhead<T>(new TaskAttempts<T>(upcoming.Current, listed, stage, owner, scope), scope) : null;
        }
        catch (Exception error)
        {
            Failure.Locate(error, stage, listed);
            entry = new ReadAhead<T>(null, scope) { Failure = new Failure(error), IsFinished = true };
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

    private void RunAhead(ReadAhead<T> entry)
    {
        while (Advance(entry, mustCopy: true))
        {
            lock (gate)
            {
                if (entry.TryBufferCopy())
                {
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

    private bool Advance(ReadAhead<T> entry, bool mustCopy = false)
    {
        Failure? failure = null;
        try
        {
            if (entry.Task!.MoveNext())
            {
                // Here, since running out of memory on a helper thread must fail the task and not the process.
                if (mustCopy)
                {
                    entry.CopyCurrent();
                }

                return true;
            }
        }
        catch (Exception error)
        {
            failure = new Failure(error);
        }

        Finish(entry, failure);
        return false;
    }

    private void Finish(ReadAhead<T> entry, Failure? failure)
    {
        bool mustCancel;
        lock (gate)
        {
            (entry.Failure, entry.IsFinished) = (failure, true);
            unfinished.Remove(entry);

            // Earlier tasks go on, because the earliest error wins; later ones would be wasted.
            isExhausted |= failure is not null;

            // A consumer that keeps every row may be inside a later task, which need never end.
            mustCancel = isExhausted && !scope.IsStreamed && !isStopped && !scope.Cancellation.IsCancellationRequested && IsFailureCertain();
            hasFailed |= mustCancel;
            isStopped |= mustCancel;
            Monitor.PulseAll(gate);
        }

        if (mustCancel)
        {
            Quietly(scope.Cancel);
        }
    }

    private bool IsFailureCertain() => window.TakeWhile(entry => entry.IsFinished).Any(entry => entry.Failure is not null);
}
