using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Rdd.Persistence;

/// <summary>
/// A query's partitions as blocks that outlive their job. One job at a time computes the missing ones, so each is computed
/// once. Blocks are freed only while no job is using them.
/// </summary>
internal sealed class CachedRows<T>(Engine engine, StorageLevel level) : IDisposable
{
    private readonly long owner = engine.NewOwner();
    private readonly Turns turns = new();
    private readonly Lock gate = new();
    private volatile StoredOutput?[]? outputs;
    private int users;
    private bool isDisposed;

    /// <summary>A query that nothing refers to can never be read again.</summary>
    ~CachedRows() => ThreadPool.UnsafeQueueUserWorkItem(static orphan => ReleaseOrphan(orphan.engine, orphan.owner), (engine, owner), preferLocal: false);

    public StorageLevel Level => level;

    /// <summary>Null until every partition has been computed.</summary>
    public long? RowCount => outputs is { } all && Array.TrueForAll(all, output => output is not null) ? all.Sum(output => output!.Rows[0]) : null;

    public IEnumerable<Partition<T>> Read(StageScope scope, int stage, LineageOf<T> lineage)
    {
        scope.Job.Scope.Once(this, () => scope.Job.Scope.Own(new Use(this, scope.Job, scope.Bindings, stage, lineage)));
        if (scope.IsStreamed && (outputs is not { } known || !Array.TrueForAll(known, IsThere)))
        {
            return InWaves(scope.Own(new Listings(scope, lineage)), stage, scope.Parallelism);
        }

        using var listings = new Listings(scope, lineage);
        return Fill(listings, stage, 0, int.MaxValue);
    }

    public void Dispose()
    {
        GC.SuppressFinalize(this);
        lock (gate)
        {
            isDisposed = true;
            FreeUnwanted();
        }
    }

    private static void ReleaseOrphan(Engine engine, long owner)
    {
        try
        {
            engine.Backend.Release(owner);
        }
        catch (ObjectDisposedException)
        {
            // The context has freed everything.
        }
    }

    private bool IsThere(StoredOutput? output) => output is not null && engine.Backend.IsAvailable(output.Block);

    /// <summary>A consumer that may stop early, as <c>First</c> does, has only the partitions computed that it comes near.</summary>
    private IEnumerable<Partition<T>> InWaves(Listings listings, int stage, long size)
    {
        for (long start = 0; start == 0 || start < outputs!.Length; start += size, size *= 4)
        {
            foreach (var partition in Fill(listings, stage, start, size))
            {
                yield return partition;
            }
        }
    }

    private Partition<T>[] Fill(Listings listings, int stage, long start, long count)
    {
        using var turn = turns.Take(listings.Cancellation);
        var all = outputs ??= new StoredOutput?[listings.Get(isRecovery: false).Partitions.Count];
        var wanted = Enumerable.Range((int)start, (int)Math.Min(count, all.Length - start)).ToArray();

        // What has been computed before has already counted in accumulators.
        foreach (var missing in wanted.Where(index => !IsThere(all[index])).ToLookup(index => all[index] is not null))
        {
            Compute(listings, stage, [.. missing], isRecovery: missing.Key, mayDiffer: true);
        }

        return [.. wanted.Select(index => new BucketPartition<T>([all[index]!], 0))];
    }

    /// <param name="mayDiffer">No task of this job has read part of the earlier rows.</param>
    private void Compute(Listings listings, int stage, int[] indexes, bool isRecovery, bool mayDiffer)
    {
        var (all, (parts, scope)) = (outputs!, listings.Get(isRecovery));
        var done = 0;
        if (parts.Count != all.Length)
        {
            throw Changed();
        }

        Partition<StoredOutput>[] kept = [.. indexes.Select(index => new KeptPartition(parts[index], level))];
        foreach (var output in Scheduler.Drain(scope, stage, _ => kept, owner).Rows())
        {
            var index = indexes[done++];
            if (all[index] is { } earlier && earlier.Rows[0] == output.Rows[0])
            {
                earlier.Block = output.Block;
            }
            else
            {
                all[index] = mayDiffer ? output : throw Changed();
            }
        }
    }

    private static InvalidOperationException Changed() => new(
        "Part of a persisted query had to be computed again, and came out differently. "
        + "Its source has changed or its lambdas are not repeatable; Unpersist() it, or use Checkpoint().");

    private void Recover(BlockId lost, StageScope scope, int stage, LineageOf<T> lineage)
    {
        using var turn = turns.Take(scope.Cancellation);
        if (outputs is { } all && Array.Exists(all, output => output?.Block == lost))
        {
            using var listings = new Listings(scope, lineage);
            int[] missing = [.. Enumerable.Range(0, all.Length).Where(index => all[index] is { } output && (output.Block == lost || !IsThere(output)))];
            Compute(listings, stage, missing, isRecovery: true, mayDiffer: false);
        }
    }

    private void FreeUnwanted()
    {
        if (users > 0)
        {
            return;
        }

        if (isDisposed)
        {
            outputs = null;
            engine.Backend.Release(owner);
        }
        else if (level == StorageLevel.MemoryOnly)
        {
            var blocks = engine.Workspace.Blocks;
            foreach (var output in outputs ?? [])
            {
                if (output is not null && blocks.Find(output.Block) is RowStore<T> { HasSpilled: true })
                {
                    blocks.Drop(output.Block);
                }
            }
        }
    }

    /// <summary>One job's hold on the blocks, and its way to get lost ones back.</summary>
    private sealed class Use : ILineage, IDisposable
    {
        private readonly CachedRows<T> cache;
        private readonly Action<BlockId, CancellationToken> recover;

        public Use(CachedRows<T> cache, Job job, Bindings bindings, int stage, LineageOf<T> lineage)
        {
            this.cache = cache;
            recover = (lost, cancellation) =>
            {
                using var scope = new StageScope(job, bindings, cancellation);
                cache.Recover(lost, scope, stage, lineage);
            };
            job.Track(cache.owner, this);
            lock (cache.gate)
            {
                cache.users++;
            }
        }

        public void Recover(BlockId lost, CancellationToken cancellation) => recover(lost, cancellation);

        public void Dispose()
        {
            lock (cache.gate)
            {
                cache.users--;
                cache.FreeUnwanted();
            }
        }
    }

    /// <summary>The lineage's partitions, listed only if one is missing, since listing runs the stages before them.</summary>
    private sealed class Listings(StageScope parent, LineageOf<T> lineage) : IDisposable
    {
        private readonly StageScope held = parent.Child(streamed: false);
        private readonly Dictionary<bool, (IReadOnlyList<Partition<T>>, StageScope)> listed = [];

        public CancellationToken Cancellation => held.Cancellation;

        public (IReadOnlyList<Partition<T>> Partitions, StageScope Scope) Get(bool isRecovery) => listed.TryGetValue(isRecovery, out var known)
            ? known
            : listed[isRecovery] = lineage(held.Own(new StageScope(held.Job, held.Bindings, held.Cancellation) { IsRecovery = isRecovery }));

        public void Dispose() => held.Dispose();
    }

    private sealed class KeptPartition(Partition<T> input, StorageLevel level) : StorePartition<T>
    {
        protected override T[]? Write(TaskContext task, Func<int, RowStore<T>> open)
        {
            var store = open(1);
            store.IsCache = true;
            foreach (var batch in input.Read(task))
            {
                task.Cancellation.ThrowIfCancellationRequested();
                store.Add(0, batch.Span);
            }

            if (level == StorageLevel.DiskOnly)
            {
                store.Evict();
            }

            return null;
        }
    }
}
