using System.Runtime.ExceptionServices;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Driver;

/// <summary>One attempt at a task, seen from the driver. Rows are asked for a chunk at a time, which holds back a worker that is ahead.</summary>
internal sealed class RemoteTask<T> : IDisposable
{
    /// <summary>A task that is stuck in user code is left to end by itself.</summary>
    private static readonly TimeSpan CancelTimeout = TimeSpan.FromSeconds(2);

    private readonly long id;
    private readonly TaskContext task;
    private readonly Outbox outbox;
    private readonly Roster roster;
    private readonly Parcel order;
    private readonly Packet packet;
    private readonly WorkerLink link;
    private bool hasEnded;

    public RemoteTask(long id, Partition<T> partition, TaskContext task, Outbox outbox, Roster roster)
    {
        (this.id, this.task, this.outbox, this.roster) = (id, task, outbox, roster);
        var keyTypes = task.Kept.KeyTypes;
        var attempt = new TaskOrder<T>(partition, task.Owner, task.IsStreamed, keyTypes) { IsLastAttempt = task.IsLastAttempt };
        (order, packet) = outbox.Post(outbox.PolicyFor(keyTypes).Encode<TaskOrder>(attempt));
        ClusterMetrics.BytesSent.Add(packet.Bytes?.Length ?? 0);
        link = roster.Occupy(HomeOf(order.Manifest), task.Cancellation);
        task.Worker = link.Name;
    }

    public IEnumerable<Batch<T>> Read()
    {
        for (var sequence = 0; ; sequence++)
        {
            var poll = new TaskPoll(id, sequence, sequence == 0 ? packet : default, task.IsStreamed, []);
            var reply = link.Poll(poll, task.Owner, task.Cancellation).GetAwaiter().GetResult();
            ClusterMetrics.BytesReceived.Add(reply.Rows.Length);
            var error = reply.Outcome is null ? null : End(reply.Outcome);
            foreach (var batch in RowChunk.Read<T>(reply.Rows, outbox.Policy))
            {
                foreach (var output in (batch.Rows as StoredOutput[] ?? []).Take(batch.Count))
                {
                    link.NoteStored(output.Block);
                }

                yield return batch;
            }

            if (error is not null)
            {
                ExceptionDispatchInfo.Throw(error);
            }

            if (hasEnded)
            {
                yield break;
            }

            // Gives the consumer its chance to stop a task that finds no rows.
            yield return new Batch<T>([]);
        }
    }

    /// <summary>Stops a task whose rows are no longer wanted. What it did until then counts, as it does in one process.</summary>
    public void Dispose()
    {
        if (hasEnded)
        {
            return;
        }

        var cancelling = link.Cancel(id);
        cancelling.Ignore();
        cancelling.ContinueWith(_ => link.NoteFinished(id), TaskScheduler.Default);
        Task.WaitAny([cancelling], CancelTimeout);
        roster.Vacate(link);
        hasEnded = true;
        if (cancelling is { IsCompletedSuccessfully: true, Result.Outcome: { } outcome })
        {
            Apply(outcome);
        }
    }

    /// <summary>The session that holds most of the rows that only this task reads. The buckets of a shuffle are everywhere, and do not count.</summary>
    private static string? HomeOf(Manifest manifest) => manifest.Outputs
        .Where(entry => entry.Output.Rows.Count == 1)
        .GroupBy(entry => entry.Block.Worker, entry => entry.Output.Bytes[0])
        .MaxBy(bytes => bytes.Sum())?.Key;

    private Exception? End(byte[] outcome)
    {
        hasEnded = true;
        roster.Vacate(link);
        link.NoteFinished(id);
        return Apply(outcome);
    }

    private Exception? Apply(byte[] encoded)
    {
        var outcome = outbox.Policy.Decode<TaskOutcome>(encoded);
        ClusterMetrics.BytesShuffled.Add(outcome.BytesFetched);
        task.Effects = outcome.Effects is null ? null : new(outcome.Effects);
        foreach (var field in outcome.Metrics is null ? [] : TypeFacts.Fields(typeof(TaskMetrics)))
        {
            field.SetValue(task.Metrics, field.GetValue(outcome.Metrics));
        }

        return outcome.Error;
    }
}
