using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>The steps that aggregation, grouping and partitioned joins share: dividing rows by key, and restoring their order.</summary>
internal static class KeyedShuffle
{
    /// <summary>The purpose of restoring an order that nothing observes, and that plans therefore do not show.</summary>
    private const string ForRepeatability = "to put the keys in a repeatable order";

    /// <summary>So many that a bucket's table usually fits in the processor's cache, and in memory when the whole does not.</summary>
    private const int MinBuckets = 64;

    /// <summary>One bucket where hashes differ from process to process, since equal keys could not otherwise be sure to meet.</summary>
    public static int BucketCount(KeyShape key, StageScope scope) =>
        !key.IsPortable && scope.Backend.IsDistributed ? 1 : Math.Max(MinBuckets, 2 * scope.Parallelism);

    /// <summary>Ends a shuffle by key. Even where nothing observes the order of the keys, it must not depend on hashes that differ between runs.</summary>
    /// <param name="stage">The stage that computes <paramref name="reduced"/> from the buckets of <paramref name="shuffled"/>.</param>
    public static Partition<Keyed<TKey, TValue>>[] Finish<TKey, TValue>(
        StageScope scope, int stage, StoredStage shuffled, Partition<Keyed<TKey, TValue>>[] reduced, KeyShape key, bool keepOrder)
    {
        if (reduced.Length <= 1 || (!keepOrder && key.IsPortable))
        {
            return reduced;
        }

        var ordered = RestoreOrder(scope, stage, reduced, shuffled.Outputs.Count, keepOrder ? null : ForRepeatability);
        shuffled.Release();
        return ordered;
    }

    /// <summary>Puts rows back in the partitions that they came from, in order.</summary>
    /// <param name="stage">The stage that computes <paramref name="runs"/>, each in ascending position.</param>
    public static Partition<Keyed<TKey, TValue>>[] RestoreOrder<TKey, TValue>(
        StageScope scope, int stage, IReadOnlyList<Partition<Keyed<TKey, TValue>>> runs, int originCount, string? purpose = null)
    {
        var router = new OriginRouter<TKey, TValue>(originCount);
        var stored = StoredStage.Run(scope, stage, _ => runs.Map((run, _) => new ScatterPartition<Keyed<TKey, TValue>>(run, router)), purpose);
        return Partitions.Create(originCount, origin => new MergedPartition<TKey, TValue>(stored.Outputs, origin));
    }

    private sealed class OriginRouter<TKey, TValue>(int originCount) : Router<Keyed<TKey, TValue>>
    {
        public override int BucketCount => originCount;

        public override void Route(ReadOnlySpan<Keyed<TKey, TValue>> rows, long firstRow, Span<int> buckets)
        {
            for (var i = 0; i < rows.Length; i++)
            {
                buckets[i] = Positions.PartitionOf(rows[i].Position);
            }
        }
    }

    private sealed class MergedPartition<TKey, TValue>(IReadOnlyList<StoredOutput> outputs, int origin) : Partition<Keyed<TKey, TValue>>
    {
        public override IEnumerable<Batch<Keyed<TKey, TValue>>> Read(TaskContext task) =>
            PositionMerge.Of([.. outputs.Where(output => output.Rows[origin] > 0).Select(output => output.Read<Keyed<TKey, TValue>>(origin, task))], task);
    }
}
