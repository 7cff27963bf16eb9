using RddLinq.Execution.Tasks;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>Transforms each row.</summary>
    public static IQueryable<TResult> Map<T, TResult>(this IQueryable<T> source, Func<T, TResult> f)
    {
        Check(source, f);
        return source.Select(Fused.Calling("map", f));
    }

    /// <summary>Turns each row into any number of rows.</summary>
    public static IQueryable<TResult> FlatMap<T, TResult>(this IQueryable<T> source, Func<T, IEnumerable<TResult>> f)
    {
        Check(source, f);
        return source.SelectMany(Fused.Calling("flatMap", f));
    }

    /// <summary>Keeps the rows that pass the test, and the partitioner.</summary>
    public static IQueryable<T> Filter<T>(this IQueryable<T> source, Func<T, bool> f)
    {
        Check(source, f);
        return source.Where(Fused.Calling("filter", f));
    }

    /// <summary>Pairs each row with a key computed from it.</summary>
    public static IQueryable<(TKey Key, T Value)> KeyBy<T, TKey>(this IQueryable<T> source, Func<T, TKey> f)
    {
        Check(source, f);
        return source.Select(Fused.With(f, (Func<T, TKey> keyBy, T row) => Pair.Of(keyBy(row), row)));
    }

    /// <summary>Turns each partition into one array of its rows.</summary>
    public static IQueryable<T[]> Glom<T>(this IQueryable<T> source) =>
        source.PerPartition<T, T[]>(nameof(Glom), static (rows, _, _) => [new Batch<T[]>([[.. rows.Rows()]])]);

    /// <summary>Transforms each partition as a whole, empty ones too.</summary>
    /// <param name="f">Takes a partition's rows, which are computed as it reads them, and again if it reads them again.</param>
    /// <param name="preservesPartitioning">Promises that no key changes, so the partitioner still holds.</param>
    public static IQueryable<TResult> MapPartitions<T, TResult>(
        this IQueryable<T> source, Func<IEnumerable<T>, IEnumerable<TResult>> f, bool preservesPartitioning = false)
    {
        Check(source, f);
        return source.PerPartition<T, TResult>(
            nameof(MapPartitions), (rows, _, _) => Returned(f(rows.Rows()), nameof(MapPartitions)).InBatches(), preservesPartitioning);
    }

    /// <summary>Transforms each partition as a whole, given its index.</summary>
    /// <inheritdoc cref="MapPartitions"/>
    public static IQueryable<TResult> MapPartitionsWithIndex<T, TResult>(
        this IQueryable<T> source, Func<int, IEnumerable<T>, IEnumerable<TResult>> f, bool preservesPartitioning = false)
    {
        Check(source, f);
        return source.PerPartition<T, TResult>(
            nameof(MapPartitionsWithIndex),
            (rows, index, _) => Returned(f(index, rows.Rows()), nameof(MapPartitionsWithIndex)).InBatches(),
            preservesPartitioning);
    }
}
