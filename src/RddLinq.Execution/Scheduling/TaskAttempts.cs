using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Execution.Telemetry;

namespace RddLinq.Execution.Scheduling;

/// <summary>Reads one task's rows, starting the task again when it fails and leaving out the rows already delivered.</summary>
internal sealed class TaskAttempts<T>(Partition<T> partition, int index, int stage, long owner, StageScope scope) : IDisposable
{
    /// <summary>How often one task's own disk or worker may fail before the job gives up.</summary>
    public const int MaxFaults = 8;

    /// <summary>How often a task may find a block of one earlier stage lost. It is higher because a task reads many blocks.</summary>
    private const int MaxLosses = 64;

    private IEnumerator<Batch<T>>? rows;
    private TaskContext? task;
    private long delivered;
    private int failures;
    private int faults;
    private int attempts;
    private TimeSpan? began;
    private Dictionary<long, int>? lossesByOwner;

    public Batch<T> Current { get; private set; }

    public bool MoveNext()
    {
        while (true)
        {
            try
            {
                return Advance();
            }
            catch (Exception error)
            {
                Abandon(error);
                if (error is BlockLostException or CorruptSpillException or ObjectDisposedException)
                {
                    // Disposing of a context frees what its cancelled tasks are still using.
                    scope.Cancellation.ThrowIfCancellationRequested();
                }

                if (!PrepareRetry(error))
                {
                    Failure.Locate(error, stage, index);
                    throw;
                }
            }
        }
    }

    /// <summary>Applies what the last attempt did to accumulators.</summary>
    public void Commit()
    {
        if (!scope.IsRecovery && task?.Effects is { } effects)
        {
            task.Effects = null;
            foreach (var effect in effects.Values)
            {
                effect.Commit();
            }
        }
    }

    public void Dispose() => Close(Outcome.Stopped);

    private void Close(Outcome outcome, Exception? error = null)
    {
        var (outer, open) = (TaskContext.Current, rows);
        (TaskContext.Current, rows) = (task, null);
        try
        {
            open?.Dispose();
        }
        finally
        {
            TaskContext.Current = outer;
            if (began is { } start)
            {
                began = null;
                task!.Metrics.NoteRows(delivered);
                scope.Pass!.EndTask(index, ++attempts, start, task, outcome, error);
            }
        }
    }

    private bool Advance()
    {
        scope.Cancellation.ThrowIfCancellationRequested();
        began ??= scope.Pass?.StartTask(index);
        var outer = TaskContext.Current;
        TaskContext.Current = task ??= scope.NewTask(owner);
        try
        {
            if (rows is null)
            {
                task.IsLastAttempt = failures + 1 >= scope.Job.Engine.MaxTaskAttempts;
                var all = scope.Backend.Run(partition, task);
                rows = (delivered == 0 ? all : all.Slice(delivered, long.MaxValue)).GetEnumerator();
            }

            if (!rows.MoveNext())
            {
                Close(Outcome.Succeeded);
                return false;
            }

            Current = rows.Current;
            delivered += Current.Count;
            return true;
        }
        finally
        {
            TaskContext.Current = outer;
        }
    }

    private void Abandon(Exception error)
    {
        try
        {
            var isCancelled = scope.Cancellation.IsCancellationRequested;
            Close(isCancelled ? Outcome.Stopped : Outcome.Failed, isCancelled ? null : error);
        }
        catch (Exception)
        {
            // The exception that ended the attempt is the one to report.
        }

        task = null;
    }

    private bool PrepareRetry(Exception error)
    {
        if (scope.Cancellation.IsCancellationRequested)
        {
            return false;
        }

        switch (error)
        {
            case BlockLostException lost when CountLoss(lost.Block) <= MaxLosses:
                scope.Job.Recover(lost.Block, scope.Cancellation);
                return true;
            case CorruptSpillException or WorkerLostException:
                return ++faults <= MaxFaults;
            default:
                return error is not BlockLostException && ++failures < scope.Job.Engine.MaxTaskAttempts;
        }
    }

    private int CountLoss(BlockId block)
    {
        lossesByOwner ??= [];
        return lossesByOwner[block.Owner] = lossesByOwner.GetValueOrDefault(block.Owner) + 1;
    }
}
