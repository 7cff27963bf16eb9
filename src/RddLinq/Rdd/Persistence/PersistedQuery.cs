using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;

namespace RddLinq.Rdd.Persistence;

/// <summary>The source that stands in for a query that is cached, checkpointed or both. Plans end here, however long the lineage behind it.</summary>
internal abstract class PersistedQuery : Source
{
    private static readonly Lock Marking = new();

    public abstract StorageLevel Level { get; }

    /// <summary>Null until the checkpoint has been written.</summary>
    public abstract string? CheckpointFolder { get; }

    protected abstract bool IsMarked { get; }

    public static PersistedQuery? For(Expression query) => StandIns.For(query) as PersistedQuery;

    public static void Change(IQueryable source, Action<PersistedQuery> change)
    {
        lock (Marking)
        {
            var query = For(source.Expression) ?? Generic.New<PersistedQuery>(typeof(PersistedQuery<>), [source.ElementType], source);
            change(query);
            if (query.IsMarked)
            {
                StandIns.Set(source.Expression, query);
            }
            else
            {
                StandIns.Remove(source.Expression);
            }
        }
    }

    public abstract void Persist(StorageLevel level);

    public abstract void Unpersist();

    public abstract void Checkpoint(string directory, ObjectFileOptions options);
}

internal sealed class PersistedQuery<T>(IQueryable<T> query) : PersistedQuery
{
    private readonly RddContext context = RddProvider.ContextOf(query);
    private volatile CachedRows<T>? cache;
    private volatile CheckpointFiles<T>? checkpoint;

    public override Type RowType => typeof(T);

    public override string Description => cache is null ? $"checkpoint of {TypeNames.Of(typeof(T))}" : $"cache of {TypeNames.Of(typeof(T))} ({Level})";

    public override StorageLevel Level => cache?.Level ?? StorageLevel.None;

    public override string? CheckpointFolder => checkpoint?.Folder;

    protected override bool IsMarked => cache is not null || checkpoint is not null;

    private int PartitionCount => query.PartitionCount();

    public override void Persist(StorageLevel level)
    {
        if (level != Level)
        {
            cache = cache is null
                ? new CachedRows<T>(context.Engine, level)
                : throw new InvalidOperationException($"The query is already persisted at {Level}, so it cannot be at {level}. Call Unpersist() first.");
        }
    }

    public override void Unpersist() => Interlocked.Exchange(ref cache, null)?.Dispose();

    public override void Checkpoint(string directory, ObjectFileOptions options) => checkpoint ??= new CheckpointFiles<T>(directory, options);

    public override SourceScan Open(int parallelism, CancellationToken cancellation) => new Scan(this, cache, checkpoint);

    /// <summary>Where the planner would choose the partitions they are sliced, so that they are the same when one is computed again.</summary>
    private (IReadOnlyList<Partition<T>>, StageScope) Compute(StageScope parent, int stage)
    {
        var root = QueryLayout.Of(query).NeedsSlicing ? query.Aligned() : query;
        var (rows, scope) = QueryRunner.Nest<T>(context, root.Expression, parent, stage, computed: query.Expression);
        return ([.. rows.Partitions(scope)], scope);
    }

    private sealed class Scan(PersistedQuery<T> owner, CachedRows<T>? cache, CheckpointFiles<T>? checkpoint) : StageScan<T>
    {
        public override long? EstimatedRows => cache?.RowCount;

        public override int PartitionCount => owner.PartitionCount;

        public override IEnumerable<Partition<T>> Partitions(StageScope scope, int stage, bool exact)
        {
            if (cache is not null && scope.Job.Engine != owner.context.Engine)
            {
                throw new InvalidOperationException("A persisted query can be used only in queries of its own RddContext. Create both queries on one context.");
            }

            LineageOf<T> compute = parent => owner.Compute(parent, stage);
            checkpoint?.Write(scope, stage, parent => cache is null ? compute(parent) : ([.. cache.Read(parent, stage, compute)], parent));
            var lineage = checkpoint is null ? compute : parent => (checkpoint.Partitions, parent);
            return cache?.Read(scope, stage, lineage) ?? lineage(scope).Partitions;
        }
    }
}
