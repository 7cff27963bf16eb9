using System.Buffers.Binary;
using System.Globalization;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>How many partitions RDD operators see. It lists the source's files, and samples the input of a sort that has not run.</summary>
    public static int PartitionCount<T>(this IQueryable<T> source) => QueryLayout.Of(source).Count();

    /// <summary>The partitioner that the pairs are known to be placed by, or null.</summary>
    public static KeyPartitioner<TKey>? GetPartitioner<TKey, TValue>(this IQueryable<(TKey Key, TValue Value)> source) =>
        QueryLayout.Of(source).Placement?.Value as KeyPartitioner<TKey>;

    /// <summary>The partitioner of rows that are not pairs: null, unless an operator was told to preserve one.</summary>
    public static object? GetPartitioner<T>(this IQueryable<T> source) => QueryLayout.Of(source).Placement?.Value;

    /// <summary>Moves each pair to its key's partition. If an equal partitioner has already placed them, it returns the same query.</summary>
    public static IQueryable<(TKey Key, TValue Value)> PartitionBy<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, KeyPartitioner<TKey> partitioner)
    {
        Check(source, partitioner);
        return source.PlacedBy(Placement.Of(partitioner));
    }

    /// <summary>Joins neighbouring partitions, keeping the order of the rows.</summary>
    /// <param name="partitions">How many to leave. Without a shuffle the count never grows.</param>
    /// <param name="shuffle">Does what <see cref="Repartition"/> does.</param>
    public static IQueryable<T> Coalesce<T>(this IQueryable<T> source, int partitions, bool shuffle = false)
    {
        var rows = source.Aligned();
        RddContext.CheckPartitions(partitions);
        var layout = QueryLayout.Of(rows);
        return shuffle ? rows.Repartition(partitions) : QueryLayout.Counted(() => Math.Min(partitions, layout.Count())).Describe(
            rows.Apply(new Step<T>(string.Create(CultureInfo.InvariantCulture, $"Coalesce {partitions}"), (inputs, scope) => Neighbours(inputs.List<T>(scope), partitions))));
    }

    /// <summary>Deals each partition's rows out in turn to exactly this many partitions.</summary>
    public static IQueryable<T> Repartition<T>(this IQueryable<T> source, int partitions)
    {
        var rows = source.Aligned();
        RddContext.CheckPartitions(partitions);
        return new QueryLayout(() => partitions).Describe(rows.Apply(new Step<T>(
            string.Create(CultureInfo.InvariantCulture, $"Shuffle in turn into {partitions}"),
            (inputs, scope) => StoredStage
                .Run(scope, inputs.Stages[0], run =>
                    inputs.Get<T>().Partitions(run).Map((part, index) => new ScatterPartition<T>(part, new TurnRouter<T>(index, partitions))))
                .ByBucket<T>(partitions),
            StepTraits.Shuffles)));
    }

    private static IEnumerable<Partition<T>> Neighbours<T>(IReadOnlyList<Partition<T>> parts, int count) => count >= parts.Count ? parts : Partitions
        .Create(count, index =>
            new ChainPartition<T>([.. parts.Take((int)Partitions.SliceStart(parts.Count, index, count)..(int)Partitions.SliceStart(parts.Count, index + 1, count))]))
        .WithStackGuard();

    /// <summary>Where a row goes depends only on its position, so a partition that is computed again deals the same hand.</summary>
    private sealed class TurnRouter<T>(int partition, int count) : Router<T>
    {
        private readonly int start = Draw(partition, count) + 1;

        public override int BucketCount => count;

        public override void Route(ReadOnlySpan<T> rows, long firstRow, Span<int> buckets)
        {
            var next = (int)((start + firstRow) % count);
            foreach (ref var bucket in buckets)
            {
                (bucket, next) = (next, next + 1 == count ? 0 : next + 1);
            }
        }

        /// <summary>Spark 3's starting point: the first bounded integer of Java's generator, seeded with the scrambled index.</summary>
        private static int Draw(int index, int count)
        {
            const int Scramble = unchecked((int)0x9E3775CD);
            const long Multiplier = 0x5DEECE66D;
            long seed = BinaryPrimitives.ReverseEndianness(index * Scramble) * Scramble;
            var bits = ((((seed ^ Multiplier) * Multiplier) + 0xB) & ((1L << 48) - 1)) >> 17;
            return (int)(int.IsPow2(count) ? (bits * count) >> 31 : bits % count);
        }
    }
}
