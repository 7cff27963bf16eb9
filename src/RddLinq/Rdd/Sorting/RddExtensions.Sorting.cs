using RddLinq.Execution.Sorting;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Sorting;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>Sorts the pairs by key, stably, into ranges that a <see cref="RangePartitioner{TKey}"/> chooses.</summary>
    /// <param name="partitions">How many ranges to make at most; by default as many as the input has partitions.</param>
    /// <param name="comparer">By default the type's own order, with strings compared ordinally.</param>
    public static IQueryable<(TKey Key, TValue Value)> SortByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, bool ascending = true, int? partitions = null, IComparer<TKey>? comparer = null)
    {
        var rows = source.Aligned();
        var layout = QueryLayout.Of(rows);
        RddContext.CheckPartitions(partitions);
        var shuffle = new RangeShuffleStep<TKey, TValue>(rows, () => partitions ?? Math.Max(1, layout.Count()), ascending, comparer);
        return SortEachPartition(QueryLayout.Placed(shuffle.Placement).Describe(rows.Apply(shuffle)), ascending, comparer);
    }

    /// <summary>Sorts the rows by a key, stably, into ranges.</summary>
    /// <inheritdoc cref="SortByKey"/>
    public static IQueryable<T> SortBy<T, TKey>(
        this IQueryable<T> source, Func<T, TKey> key, bool ascending = true, int? partitions = null, IComparer<TKey>? comparer = null)
    {
        Check(source, key);
        return source.KeyBy(key).SortByKey(ascending, partitions, comparer).Values();
    }

    /// <summary>Moves each pair to its key's partition, and sorts each partition by key, stably.</summary>
    /// <param name="comparer">By default the type's own order, with strings compared ordinally.</param>
    public static IQueryable<(TKey Key, TValue Value)> RepartitionAndSortWithinPartitions<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, KeyPartitioner<TKey> partitioner, IComparer<TKey>? comparer = null)
    {
        Check(source, partitioner);
        return SortEachPartition(source.PartitionBy(partitioner), ascending: true, comparer);
    }

    /// <summary>
    /// The pairs whose key lies between the two, both included. Under a range partitioner it uses that one's order, and drops
    /// the other partitions unread.
    /// </summary>
    public static IQueryable<(TKey Key, TValue Value)> FilterByRange<TKey, TValue>(this IQueryable<(TKey Key, TValue Value)> source, TKey lower, TKey upper)
    {
        if (QueryLayout.Of(source).Placement is not Placement<TKey> { IsRange: true } placement)
        {
            return source.Filter(Between<TKey, TValue>(lower, upper, KeyOrder.OrDefault<TKey>(null)));
        }

        RangePartitioner<TKey> Ranges() => (RangePartitioner<TKey>)placement.Value;
        int Count() => Math.Abs(Ranges().GetPartition(upper) - Ranges().GetPartition(lower)) + 1;
        return QueryLayout.Counted(Count).Describe(source.Aligned().Apply(new Step<(TKey, TValue)>(nameof(FilterByRange), (inputs, scope) =>
        {
            var parts = inputs.List<(TKey, TValue)>(scope);
            var first = Math.Min(Ranges().GetPartition(lower), Ranges().GetPartition(upper));
            return parts.Skip(first).Take(Count()).ToArray().Transform(Keeping(Between<TKey, TValue>(lower, upper, Ranges().Comparer)));
        })));
    }

    /// <summary>The lowest rows, in ascending order.</summary>
    /// <param name="comparer">By default the type's own order, with strings compared ordinally.</param>
    public static T[] TakeOrdered<T>(this IQueryable<T> source, int count, IComparer<T>? comparer = null)
    {
        RddProvider.ContextOf(source);
        return source.OrderBy(row => row, KeyOrder.Or(comparer)).Take(count).Collect();
    }

    /// <summary>The highest rows, in descending order.</summary>
    /// <inheritdoc cref="TakeOrdered"/>
    public static T[] Top<T>(this IQueryable<T> source, int count, IComparer<T>? comparer = null)
    {
        RddProvider.ContextOf(source);
        return source.OrderByDescending(row => row, KeyOrder.Or(comparer)).Take(count).Collect();
    }

    private static Func<(TKey Key, TValue Value), bool> Between<TKey, TValue>(TKey lower, TKey upper, IComparer<TKey> order) =>
        pair => order.Compare(pair.Key, lower) >= 0 && order.Compare(pair.Key, upper) <= 0;

    private static Transform<T, T> Keeping<T>(Func<T, bool> test) => (rows, _, _) => rows.Rows().Where(test).InBatches();

    private static IQueryable<(TKey Key, TValue Value)> SortEachPartition<TKey, TValue>(
        IQueryable<(TKey, TValue)> source, bool ascending, IComparer<TKey>? comparer)
    {
        var step = new Step<(TKey, TValue)>($"Sort each partition by key{(ascending ? "" : " descending")}", (inputs, scope) =>
        {
            var order = KeyOrder.OfPairs<TKey, TValue>(comparer, ascending, scope);
            return inputs.Get<(TKey, TValue)>().Partitions(scope).WithStackGuard().Map((part, _) => new SortPartition<(TKey, TValue)>(part, order));
        });
        return QueryLayout.Of(source).Describe(source.Apply(step));
    }
}
