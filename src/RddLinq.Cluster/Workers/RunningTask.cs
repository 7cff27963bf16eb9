using System.Globalization;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Workers;

/// <summary>
/// One attempt at a task, on a thread of its own. It runs until one chunk of rows waits for the driver, and holds no slot
/// while it waits. Every poll is answered within moments, however long the task takes.
/// </summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "The token source has no timer or wait handle.")]
internal sealed class RunningTask(Session session) : IRowSink
{
    private const int FrameBytes = RowChunk.FullBytes / 4;

    private static readonly TimeSpan PollTime = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan CancelTime = TimeSpan.FromSeconds(1);

    /// <summary>Long enough for a short task to end and be answered in one reply.</summary>
    private static readonly TimeSpan StreamingDelay = TimeSpan.FromMilliseconds(3);

    private readonly object gate = new();
    private readonly CancellationTokenSource cancellation = new();
    private readonly RowChunk chunk = new();
    private readonly TaskCompletionSource<byte[]?> outcome = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private TaskCompletionSource hasRows = NewSignal();
    private TaskCompletionSource isFull = NewSignal();
    private (int Sequence, Task<TaskReply>? Reply) latest = (-1, null);
    private WirePolicy? policy;
    private int frameRows = 16;
    private bool holdsSlot;

    public Task<TaskReply> Poll(TaskPoll poll)
    {
        lock (gate)
        {
            if (poll.Sequence > latest.Sequence)
            {
                if (poll.Sequence == 0 && !outcome.Task.IsCompleted)
                {
                    session.Node.Threads.Run(() => Run(poll.Order), context: null);
                }

                latest = (poll.Sequence, Collect(poll.IsStreamed));
            }

            return latest.Reply!;
        }
    }

    public async Task<TaskReply> Cancel()
    {
        await cancellation.CancelAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        lock (gate)
        {
            Monitor.PulseAll(gate);
            if (latest.Reply is null)
            {
                outcome.TrySetResult(null);
            }
        }

        // User code that never returns must not keep other tasks out.
        ReleaseSlot();
        await ((Task)outcome.Task).WaitAsync(CancelTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return new TaskReply([], outcome.Task.IsCompleted ? await outcome.Task.ConfigureAwait(false) : null);
    }

    void IRowSink.Add<T>(ReadOnlySpan<T> rows, TaskContext task)
    {
        // The stage may have been released already, and nobody would free this block.
        if (task.Cancellation.IsCancellationRequested && rows is [StoredOutput { Block: var block }] && block.Owner == task.Owner)
        {
            session.Blocks.Drop(block);
        }

        task.Cancellation.ThrowIfCancellationRequested();
        while (!rows.IsEmpty)
        {
            var frame = rows[..Math.Min(rows.Length, frameRows)];
            rows = rows[frame.Length..];
            lock (gate)
            {
                var bytes = Math.Max(frame.Length, chunk.Add(frame, policy!));
                frameRows = (int)Math.Max(1, (long)FrameBytes * frame.Length / bytes);
                hasRows.TrySetResult();
                if (chunk.Length < RowChunk.FullBytes)
                {
                    continue;
                }

                isFull.TrySetResult();
                ReleaseSlot();
                while (chunk.Length >= RowChunk.FullBytes && !task.Cancellation.IsCancellationRequested)
                {
                    Monitor.Wait(gate);
                }
            }

            TakeSlot();
        }
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);

    private Task UntilEndOr(Task signal, TimeSpan timeout) => ((Task)Task.WhenAny(signal, outcome.Task)).WaitAsync(timeout);

    private async Task<TaskReply> Collect(bool isStreamed)
    {
        var (rows, full) = (hasRows.Task, isFull.Task);
        await UntilEndOr(isStreamed ? rows : full, PollTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        await UntilEndOr(full, StreamingDelay).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (session.HasEnded)
        {
            throw new SessionEndedException();
        }

        var ending = outcome.Task.IsCompleted ? await outcome.Task.ConfigureAwait(false) : null;
        lock (gate)
        {
            // A signal that never fired would stay registered with the outcome for as long as the task runs.
            _ = (hasRows.TrySetResult(), isFull.TrySetResult());
            (hasRows, isFull) = (NewSignal(), NewSignal());
            Monitor.PulseAll(gate);
            return new TaskReply(chunk.Take(), ending);
        }
    }

    private void Run(Packet packet)
    {
        TaskContext? task = null;
        Exception? failure = null;
        try
        {
            TakeSlot();
            var order = session.Inbox.Policy.Decode<TaskOrder>(session.Inbox.Unwrap(packet));
            policy = session.Inbox.PolicyFor(order.KeyTypes);
            session.Blocks.Expect(order.Owner, policy);
            (CultureInfo.CurrentCulture, CultureInfo.CurrentUICulture) = (order.Culture, order.UICulture);
            TaskContext.Current = task = new TaskContext
            {
                Workspace = session.Workspace,
                Cancellation = cancellation.Token,
                Kept = KeptTypes.Of([], order.KeyTypes),
                Owner = order.Owner,
                IsStreamed = order.IsStreamed,
                IsLastAttempt = order.IsLastAttempt,
            };
            order.Run(task, this);
        }
        catch (Exception error)
        {
            failure = WorkerErrors.Locate(error, Addresses.WorkerOf(session.Name));
        }

        TaskContext.Current = null;
        ReleaseSlot();
        outcome.TrySetResult(Encode(failure, task));
        if (session.HasEnded)
        {
            session.Workspace.Dispose();
        }
    }

    private byte[] Encode(Exception? failure, TaskContext? task)
    {
        var ending = new TaskOutcome(failure, task?.Metrics, task?.Effects?.ToArray(), task is null ? 0 : session.Blocks.BytesFetchedBy(task));
        try
        {
            return session.Inbox.Policy.Encode(ending).Bytes;
        }
        catch (Exception error)
        {
            // Either an accumulator's value cannot travel, or the exception's own code throws.
            var plain = new NotSupportedException($"The outcome of a task cannot be sent to the driver. {error.Message} {failure?.GetType()}".TrimEnd());
            return session.Inbox.Policy.Encode(ending with { Error = plain, Effects = null }).Bytes;
        }
    }

    private void TakeSlot()
    {
        session.Node.Slots.Wait(cancellation.Token);
        Volatile.Write(ref holdsSlot, true);
    }

    private void ReleaseSlot()
    {
        if (Interlocked.Exchange(ref holdsSlot, false))
        {
            session.Node.Slots.Release();
        }
    }
}
