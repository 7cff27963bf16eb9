using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Scheduling;

/// <summary>A stage that has run and stored its output, with the lineage to compute any lost part again.</summary>
internal sealed class StoredStage : ILineage, IDisposable
{
    private readonly StageScope scope;
    private readonly int stage;
    private readonly PartitionSource<StoredOutput> tasks;
    private readonly Lock gate = new();

    private StoredStage(StageScope scope, int stage, PartitionSource<StoredOutput> tasks)
    {
        (this.scope, this.stage, this.tasks) = (scope, stage, tasks);
        Owner = scope.Job.Engine.NewOwner();
    }

    public long Owner { get; }

    /// <summary>One for each task, in order.</summary>
    public IReadOnlyList<StoredOutput> Outputs { get; private set; } = [];

    public long Rows => Outputs.Sum(output => output.Rows.Sum());

    public long Bytes => Outputs.Sum(output => output.Bytes.Sum());

    /// <summary>Runs the tasks now. Their output lasts as long as <paramref name="scope"/>.</summary>
    /// <param name="purpose">See <see cref="Telemetry.Pass.Purpose"/>.</param>
    /// <param name="collect">Takes the outputs as they come, where they need a closer look.</param>
    public static StoredStage Run(
        StageScope scope, int stage, PartitionSource<StoredOutput> tasks, string? purpose = null,
        Func<IEnumerable<Batch<StoredOutput>>, IEnumerable<StoredOutput>>? collect = null)
    {
        var stored = Open(scope, stage, tasks);
        var outputs = Scheduler.Drain(scope, stage, tasks, stored.Owner, purpose);
        stored.Outputs = [.. collect?.Invoke(outputs) ?? outputs.Rows()];
        return stored;
    }

    /// <summary>Like <see cref="Run"/>, but keeps what was stored before the first failure, if anything was.</summary>
    public static StoredStage RunUntilFailure(StageScope scope, int stage, PartitionSource<StoredOutput> tasks, string purpose, out Failure? failure)
    {
        var (stored, outputs) = (Open(scope, stage, tasks), new List<StoredOutput>());
        failure = null;
        try
        {
            foreach (var output in Scheduler.Drain(scope, stage, tasks, stored.Owner, purpose).Rows())
            {
                outputs.Add(output);
                if ((failure = output.Failure) is not null)
                {
                    Failure.Locate(failure.Error, stage, outputs.Count - 1);
                    break;
                }
            }
        }
        catch (Exception error) when (outputs.Count > 0 && Failure.CanWait(error, scope.Cancellation))
        {
            failure ??= new Failure(error);
        }

        stored.Outputs = outputs.ToArray();
        return stored;
    }

    public static InvalidOperationException NotRepeatable(int stage) => new(
        $"Stored rows of stage {stage} were lost, and computing them again gave different rows. "
        + "Its source can be read only once or its lambdas are not repeatable; Checkpoint() such a query before using it.");

    /// <summary>One partition for each task's output, as it was written.</summary>
    public Partition<T>[] ByTask<T>() => [.. Outputs.Select(output => new BucketPartition<T>([output], 0))];

    /// <summary>The reading half of a shuffle: one partition for each bucket.</summary>
    public Partition<T>[] ByBucket<T>(int bucketCount) => Partitions.Create(bucketCount, bucket => new BucketPartition<T>(Outputs, bucket));

    /// <summary>Frees the output early. It is computed again if it turns out to be needed.</summary>
    public void Release() => scope.Backend.Release(Owner);

    public void Recover(BlockId lost, CancellationToken cancellation)
    {
        lock (gate)
        {
            if (!Outputs.Any(output => output.Block == lost))
            {
                return;
            }

            var isMissing = Outputs.Select(output => output.Block == lost || !scope.Backend.IsAvailable(output.Block)).ToArray();
            var missing = Outputs.Where((_, index) => isMissing[index]).ToArray();
            using var recovery = scope.ForRecovery(cancellation);
            var recomputed = Scheduler.Drain(
                recovery,
                stage,
                run => Outputs.Zip(tasks(run), (output, task) => (task as IMemoryDependent)?.Repeating(output) ?? task).Where((_, index) => isMissing[index]),
                Owner).Rows().ToArray();
            if (recomputed.Length != missing.Length || missing.Zip(recomputed).Any(pair => !pair.First.Rows.SequenceEqual(pair.Second.Rows)))
            {
                throw NotRepeatable(stage);
            }

            foreach (var (output, replacement) in missing.Zip(recomputed))
            {
                output.Block = replacement.Block;
            }
        }
    }

    public void Dispose()
    {
        scope.Job.Untrack(Owner);
        Release();
    }

    private static StoredStage Open(StageScope scope, int stage, PartitionSource<StoredOutput> tasks)
    {
        var stored = scope.Own(new StoredStage(scope, stage, tasks));
        scope.Job.Track(stored.Owner, stored);
        return stored;
    }
}
