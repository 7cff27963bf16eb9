using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>The key of each pair.</summary>
    public static IQueryable<TKey> Keys<TKey, TValue>(this IQueryable<(TKey Key, TValue Value)> source)
    {
        RddProvider.ContextOf(source);
        return source.Select(pair => pair.Key);
    }

    /// <summary>The value of each pair.</summary>
    public static IQueryable<TValue> Values<TKey, TValue>(this IQueryable<(TKey Key, TValue Value)> source)
    {
        RddProvider.ContextOf(source);
        return source.Select(pair => pair.Value);
    }

    /// <summary>Transforms each value, keeping its key and the partitioner.</summary>
    public static IQueryable<(TKey Key, TResult Value)> MapValues<TKey, TValue, TResult>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TValue, TResult> f)
    {
        Check(source, f);
        return QueryLayout.Of(source).Describe(source.Select(
            Fused.With(f, (Func<TValue, TResult> mapValues, (TKey Key, TValue Value) pair) => Pair.Of(pair.Key, mapValues(pair.Value)))));
    }

    /// <summary>Turns each value into any number of values, keeping its key and the partitioner.</summary>
    public static IQueryable<(TKey Key, TResult Value)> FlatMapValues<TKey, TValue, TResult>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TValue, IEnumerable<TResult>> f)
    {
        Check(source, f);
        return QueryLayout.Of(source).Describe(source.SelectMany(
            Fused.With(f, (Func<TValue, IEnumerable<TResult>> flatMapValues, (TKey Key, TValue Value) pair) => flatMapValues(pair.Value)),
            (pair, value) => new ValueTuple<TKey, TResult>(pair.Key, value)));
    }

    /// <summary>Each row once, hashed into this many partitions. LINQ's <c>Distinct()</c> keeps the order instead.</summary>
    public static IQueryable<T> Distinct<T>(this IQueryable<T> source, int partitions)
    {
        var layout = QueryLayout.Of(source);
        RddContext.CheckPartitions(partitions);
        return layout.Placement?.Count == partitions
            ? (layout with { Targets = null }).Describe(ReducePartitions(AsKeys(source.Aligned()), static (bool first, bool _) => first).Keys())
            : AsKeys(source).ReduceByKey(static (first, _) => first, partitions).Keys();
    }

    private static IQueryable<(T Key, bool Value)> AsKeys<T>(IQueryable<T> source) => source.Select(row => new ValueTuple<T, bool>(row, true));
}
