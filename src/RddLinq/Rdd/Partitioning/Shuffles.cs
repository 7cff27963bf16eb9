using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Steps;

namespace RddLinq.Rdd.Partitioning;

/// <summary>Moves pairs to the partitions of their keys. Each partition gets its rows in the input's order.</summary>
internal static class Shuffles
{
    /// <summary>Shuffles, unless the rows are already there.</summary>
    public static IQueryable<(TKey Key, TValue Value)> PlacedBy<TKey, TValue>(this IQueryable<(TKey Key, TValue Value)> source, Placement<TKey> placement) =>
        source.IsPlacedBy(placement) ? source.Aligned() : source.Shuffle(placement);

    public static bool IsPlacedBy(this IQueryable source, Placement placement) => placement.Matches(QueryLayout.Of(source).Placement);

    /// <param name="arePartials">The reader merges the values and may change them, so a task that can be retried is given copies.</param>
    public static IQueryable<(TKey Key, TValue Value)> Shuffle<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, Placement<TKey> placement, bool arePartials = false)
    {
        if (typeof(TKey).IsArray && !placement.IsRange && placement.Value is HashPartitioner<TKey>)
        {
            throw new NotSupportedException(
                $"Arrays are equal only to themselves, so {TypeNames.Of(typeof(TKey))} cannot be a hashed key. Use a tuple, a record or a string.");
        }

        return QueryLayout.Placed(placement).Describe(source.Apply(new Step<(TKey, TValue)>(
            $"Shuffle by {placement.Description}",
            (inputs, scope) =>
            {
                var shuffled = Run(scope, inputs.Stages[0], inputs.Get<(TKey, TValue)>().Partitions, placement);
                return arePartials && scope.Job.Engine.MaxTaskAttempts > 1 && RuntimeHelpers.IsReferenceOrContainsReferences<TValue>()
                    ? shuffled.Transform<(TKey, TValue), (TKey, TValue)>(static (rows, _, _) => rows.Rows().Select(WithCopiedValue).InBatches())
                    : shuffled;
            },
            arePartials ? StepTraits.Shuffles | StepTraits.GathersPartials : StepTraits.Shuffles,
            typeof(TKey))));
    }

    public static Partition<(TKey, TValue)>[] Run<TKey, TValue>(StageScope scope, int stage, PartitionSource<(TKey, TValue)> input, Placement<TKey> placement)
    {
        // The partitioner is asked for last, since listing the input settles any sort that its size depends on.
        var stored = StoredStage.Run(scope, stage, run => input(run).Map((part, _) =>
            new ScatterPartition<(TKey, TValue)>(part, new KeyRouter<TKey, TValue>(placement.ForTasks(run.Backend.IsDistributed), placement.Count))));
        return stored.ByBucket<(TKey, TValue)>(placement.Count);
    }

    public static int CheckedPartition<TKey>(this KeyPartitioner<TKey> partitioner, TKey key, int count)
    {
        var partition = partitioner.GetPartition(key);
        return (uint)partition < (uint)count ? partition : throw OutOfRange(partitioner, key, partition, count);
    }

    private static InvalidOperationException OutOfRange(object partitioner, object? key, int partition, int count) => new(
        $"{TypeNames.Of(partitioner.GetType())} put the key {key ?? "null"} in partition {partition}, but its PartitionCount is {count}. "
        + $"GetPartition must return a number from 0 to {count - 1}; note that % of a negative number is negative.");

    private static (TKey, TValue) WithCopiedValue<TKey, TValue>((TKey Key, TValue Value) pair) => (pair.Key, RowCodec.Copy(pair.Value));

    private sealed class KeyRouter<TKey, TValue>(KeyPartitioner<TKey> partitioner, int count) : Router<(TKey, TValue)>
    {
        public override int BucketCount => count;

        public override void Route(ReadOnlySpan<(TKey, TValue)> rows, long firstRow, Span<int> buckets)
        {
            for (var i = 0; i < rows.Length; i++)
            {
                buckets[i] = partitioner.CheckedPartition(rows[i].Item1, count);
            }
        }
    }
}
