using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;
using static System.FormattableString;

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
        if (shuffle)
        {
            return rows.Repartition(partitions);
        }

        var layout = QueryLayout.Of(rows);
        var step = new Step<T>(Invariant($"Coalesce {partitions}"), (inputs, scope) => Neighbours(inputs.List<T>(scope), partitions));
        return QueryLayout.Counted(() => Math.Min(partitions, layout.Count())).Describe(rows.Apply(step));
    }

    /// <summary>Deals each partition's rows out in turn to exactly this many partitions.</summary>
    public static IQueryable<T> Repartition<T>(this IQueryable<T> source, int partitions)
    {
        var rows = source.Aligned();
        RddContext.CheckPartitions(partitions);
        return new QueryLayout(() => partitions).Describe(rows.Apply(new Step<T>(Invariant($"Shuffle in turn into {partitions}"), Plan, StepTraits.Shuffles)));

        IEnumerable<Partition<T>> Plan(StepInputs inputs, StageScope scope) =>
            StoredStage.Run(scope, inputs.Stages[0], run => inputs.Get<T>().Partitions(run).Map(Deal)).ByBucket<T>(partitions);

        Partition<StoredOutput> Deal(Partition<T> part, int index) => new ScatterPartition<T>(part, new TurnRouter<T>(index, partitions));
    }

    private static IEnumerable<Partition<T>> Neighbours<T>(IReadOnlyList<Partition<T>> parts, int count)
    {
        return count >= parts.Count
            ? parts
            : Partitions.Create(count, index => new ChainPartition<T>([.. parts.Take(StartOf(index)..StartOf(index + 1))])).WithStackGuard();

        int StartOf(int index) => (int)Partitions.SliceStart(parts.Count, index, count);
    }
}
