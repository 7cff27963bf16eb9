using RddLinq.Execution.Compilation;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Aggregates;

/// <summary>Merges the partitions' partial aggregates: in one task if they are few, otherwise in one task for each hash bucket.</summary>
/// <param name="partial">Yields <see cref="PartialAggregate{TKey, TState}"/> partitions.</param>
/// <param name="stage">The stage of <paramref name="partial"/>.</param>
/// <param name="keepOrder">Something observes the order of the groups.</param>
internal sealed class HashAggregateOperator<TKey, TState>(Operator<Keyed<TKey, TState>> partial, GroupOutput group, int stage, bool keepOrder)
    : Operator<Keyed<TKey, TState>>
{
    /// <summary>A table within both of these is stored whole, in one bucket. It never overflows, so the layout does not depend on the memory.</summary>
    private const int FewKeys = 2048;

    /// <inheritdoc cref="FewKeys"/>
    private const int FewBytes = 1 << 20;

    private readonly CodeTemplate merge = group.Accumulation.CompileMerge();
    private readonly bool rounds = group.Accumulation.Parts.Any(part => part.Rounds);

    public override IEnumerable<Partition<Keyed<TKey, TState>>> Partitions(StageScope scope)
    {
        var input = new PlannedInput<Keyed<TKey, TState>>(partial, scope);
        if (input.IfSingle() is { } single)
        {
            return single;
        }

        var bucketCount = KeyedShuffle.BucketCount(group.Key, scope);
        var stored = input.Store(stage, part => new Divided((PartialAggregate<TKey, TState>)part, bucketCount));
        var reducer = new MergeReducer<TKey, TState>(group.Key.Bind<TKey>(scope), merge.Bind(scope));
        var taskCount = stored.Outputs.All(output => output.Rows.Count == 1) ? 1 : bucketCount;
        var merged = Tasks.Partitions.Create(taskCount, bucket => new Merged(stored.Outputs, bucket, taskCount, reducer, rounds));
        return KeyedShuffle.Finish(scope, stage + 1, stored, merged, group.Key, keepOrder);
    }

    /// <summary>Stores the table's entries in the lower half of the buckets, and the rows that overflowed it in the upper.</summary>
    private sealed class Divided(PartialAggregate<TKey, TState> input, int bucketCount, (int Keys, bool IsWhole)? earlier = null)
        : StorePartition<Keyed<TKey, TState>>, IMemoryDependent
    {
        public Partition<StoredOutput> Repeating(StoredOutput lost) =>
            new Divided(input, bucketCount, ((int)lost.Rows.Take(bucketCount).Sum(), lost.Rows.Count == 1));

        protected override Keyed<TKey, TState>[]? Write(TaskContext task, Func<int, RowStore<Keyed<TKey, TState>>> open)
        {
            RowStore<Keyed<TKey, TState>>? store = null;
            using var table = earlier is var (keys, _)
                ? new KeyTable<TKey, TState>(task, keys) { MaximumKeys = keys }
                : new KeyTable<TKey, TState>(task) { Guaranteed = (FewKeys, FewBytes) };
            input.Fill(table, (hash, in row) => (store ??= open(2 * bucketCount)).Add(bucketCount + Hashes.Bucket(hash, 0, bucketCount), in row), task);
            if (store is null && (earlier?.IsWhole ?? (table.Count <= FewKeys && table.Bytes <= FewBytes)))
            {
                open(1).Add(0, table.Entries.AsSpan(0, table.Count));
            }
            else
            {
                var router = new HashRouter<TKey, TState>(input.Reducer.Equality, bucketCount);
                ScatterPartition<Keyed<TKey, TState>>.Scatter(table.Read(), router, store ?? open(2 * bucketCount), task.Cancellation);
            }

            return null;
        }
    }

    private sealed class Merged(IReadOnlyList<StoredOutput> outputs, int bucket, int bucketCount, MergeReducer<TKey, TState> reducer, bool rounds)
        : Partition<Keyed<TKey, TState>>
    {
        public override IEnumerable<Batch<Keyed<TKey, TState>>> Read(TaskContext task) =>
            reducer.Reduce(outputs.SelectMany(output => StatesOf(output, task)), task);

        private IEnumerable<Batch<Keyed<TKey, TState>>> StatesOf(StoredOutput output, TaskContext task)
        {
            if (output.Rows.Count == 1)
            {
                var all = output.Read<Keyed<TKey, TState>>(0, task);
                var keys = reducer.Equality.Compile();
                return bucketCount == 1 ? all : all.Rows().Where(row => Hashes.Bucket(keys.Hash(in row.Key), 0, bucketCount) == bucket).InBatches();
            }

            // Finishing a partition's own total first gives the bits that it would have had with more memory.
            var overflowed = output.Read<Keyed<TKey, TState>>(bucketCount + bucket, task);
            var mustTotal = rounds && output != outputs[0] && output.Rows[bucketCount + bucket] > 0;
            return output.Read<Keyed<TKey, TState>>(bucket, task).Concat(mustTotal ? reducer.Reduce(overflowed, task) : overflowed);
        }
    }
}
