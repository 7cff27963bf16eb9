using Microsoft.Extensions.Logging;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Shipping.Forms;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;

namespace RddLinq.Cluster.Driver;

/// <summary>Runs the scheduler's tasks on workers, where their stored output stays.</summary>
internal sealed class ClusterBackend(ClusterClient client, Roster roster, Outbox outbox, int? chosenParallelism) : Backend
{
    /// <summary>Every worker fetches a broadcast side whole, so past this size a shuffle of both sides is the cheaper.</summary>
    private const long MaxBroadcastBytes = 256 << 20;

    private long tasks;

    /// <summary>By default the threads that there were on connecting, and at least two, as in Spark.</summary>
    public override int Parallelism { get; } = chosenParallelism ?? Math.Max(2, roster.Threads);

    public override int Slots => chosenParallelism ?? Math.Max(2, roster.Threads);

    public override bool IsDistributed => true;

    public override long BroadcastLimit { get; } = Math.Min(MaxBroadcastBytes, roster.SmallestMemoryLimit / 4);

    public static async Task<ClusterBackend> Connect(ClusterOptions options, int? parallelism, ILoggerFactory logs, CancellationToken cancellation)
    {
        var client = await ClusterClient.Connect(options, logs, cancellation).ConfigureAwait(false);
        var outbox = new Outbox();
        var roster = new Roster(client.Grains, outbox, logs.CreateLogger("RddLinq.Cluster"));
        try
        {
            await roster.Start(options.ConnectTimeout, cancellation).ConfigureAwait(false);
            return new ClusterBackend(client, roster, outbox, parallelism);
        }
        catch
        {
            await Disconnect(client, roster).ConfigureAwait(false);
            throw;
        }
    }

    public override IEnumerable<Batch<T>> Run<T>(Partition<T> partition, TaskContext task)
    {
        using var remote = new RemoteTask<T>(Interlocked.Increment(ref tasks), partition, task, outbox, roster);
        foreach (var batch in remote.Read())
        {
            yield return batch;
        }
    }

    public override void VerifyCapture(string name, object? value)
    {
        foreach (var part in value is PartitionStep ? UserFunctions.In(value) : value is null or IConvertible ? [] : [value])
        {
            outbox.Policy.Verify(new Variable(name, part));
        }
    }

    public override bool IsAvailable(BlockId block) => roster.Find(block.Worker)?.Holds(block) == true;

    public override void Release(long owner)
    {
        foreach (var link in roster.Ready)
        {
            link.Release(owner);
        }
    }

    public override void Dispose() => Task.Run(() => Disconnect(client, roster)).GetAwaiter().GetResult();

    private static async Task Disconnect(ClusterClient client, Roster roster)
    {
        await roster.DisposeAsync().ConfigureAwait(false);
        await client.DisposeAsync().ConfigureAwait(false);
    }
}
