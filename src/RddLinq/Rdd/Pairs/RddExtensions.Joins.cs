using System.Runtime.CompilerServices;
using RddLinq.Queries;
using RddLinq.Rdd.Pairs;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>Pairs every value of a key with every value of that key in the other query. Unlike in LINQ, null keys match.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, (TValue Left, TOther Right) Value)> Join<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, int? partitions = null) =>
        CoGroups.Apply(source, other, JointPlacement(source, other, partitions), Matches<TValue, TOther>.Inner);

    /// <summary>Pairs every value of a key with every value of that key in the other query. Unlike in LINQ, null keys match.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, (TValue Left, TOther Right) Value)> Join<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, KeyPartitioner<TKey> partitioner) =>
        CoGroups.Apply(source, other, Placement.Of(partitioner), Matches<TValue, TOther>.Inner);

    /// <summary>Joins by key, and keeps the pairs of this query that have no match.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, (TValue Left, Optional<TOther> Right) Value)> LeftOuterJoin<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, int? partitions = null) =>
        CoGroups.Apply(source, other, JointPlacement(source, other, partitions), Matches<TValue, TOther>.Left);

    /// <summary>Joins by key, and keeps the pairs of this query that have no match.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, (TValue Left, Optional<TOther> Right) Value)> LeftOuterJoin<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, KeyPartitioner<TKey> partitioner) =>
        CoGroups.Apply(source, other, Placement.Of(partitioner), Matches<TValue, TOther>.Left);

    /// <summary>Joins by key, and keeps the pairs of the other query that have no match.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, (Optional<TValue> Left, TOther Right) Value)> RightOuterJoin<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, int? partitions = null) =>
        CoGroups.Apply(source, other, JointPlacement(source, other, partitions), Matches<TValue, TOther>.Right);

    /// <summary>Joins by key, and keeps the pairs of the other query that have no match.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, (Optional<TValue> Left, TOther Right) Value)> RightOuterJoin<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, KeyPartitioner<TKey> partitioner) =>
        CoGroups.Apply(source, other, Placement.Of(partitioner), Matches<TValue, TOther>.Right);

    /// <summary>Joins by key, and keeps the pairs of both queries that have no match.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, (Optional<TValue> Left, Optional<TOther> Right) Value)> FullOuterJoin<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, int? partitions = null) =>
        CoGroups.Apply(source, other, JointPlacement(source, other, partitions), Matches<TValue, TOther>.Full);

    /// <summary>Joins by key, and keeps the pairs of both queries that have no match.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, (Optional<TValue> Left, Optional<TOther> Right) Value)> FullOuterJoin<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, KeyPartitioner<TKey> partitioner) =>
        CoGroups.Apply(source, other, Placement.Of(partitioner), Matches<TValue, TOther>.Full);

    /// <summary>Gathers the values that each key has in either query.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, (IEnumerable<TValue> Left, IEnumerable<TOther> Right) Value)> CoGroup<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, int? partitions = null) =>
        CoGroups.Apply(source, other, JointPlacement(source, other, partitions), Matches<TValue, TOther>.Both);

    /// <summary>Gathers the values that each key has in either query.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, (IEnumerable<TValue> Left, IEnumerable<TOther> Right) Value)> CoGroup<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, KeyPartitioner<TKey> partitioner) =>
        CoGroups.Apply(source, other, Placement.Of(partitioner), Matches<TValue, TOther>.Both);

    /// <summary>The pairs whose key is not in the other query.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default this query's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, TValue Value)> SubtractByKey<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, int? partitions = null) =>
        WithoutKeys(source, other, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>The pairs whose key is not in the other query.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, TValue Value)> SubtractByKey<TKey, TValue, TOther>(
        this IQueryable<(TKey Key, TValue Value)> source, IQueryable<(TKey Key, TOther Value)> other, KeyPartitioner<TKey> partitioner) =>
        WithoutKeys(source, other, Placement.Of(partitioner));

    /// <summary>The rows that are not in the other query. Unlike <c>Except</c>, it keeps their duplicates.</summary>
    /// <param name="partitions">How many partitions to hash the rows into; by default as many as this query has.</param>
    public static IQueryable<T> Subtract<T>(this IQueryable<T> source, IQueryable<T> other, int? partitions = null) =>
        WithoutRows(source, other, Placement.For<T>(partitions, QueryLayout.Of(source).Unplaced));

    /// <summary>The rows that are not in the other query. Unlike <c>Except</c>, it keeps their duplicates.</summary>
    /// <param name="partitioner">Places the rows.</param>
    public static IQueryable<T> Subtract<T>(this IQueryable<T> source, IQueryable<T> other, KeyPartitioner<T> partitioner)
    {
        RddProvider.ContextOf(source);
        return WithoutRows(source, other, Placement.Of(partitioner));
    }

    /// <summary>The row is its own value, since equal rows may still differ, as 1.0m and 1.00m do.</summary>
    private static IQueryable<T> WithoutRows<T>(IQueryable<T> source, IQueryable<T> other, Placement<T> placement)
    {
        var (pairs, keys) = (source.Select(row => new ValueTuple<T, T>(row, row)), AsKeys(other.Checked(nameof(Subtract))));
        return CoGroups.Apply(pairs, keys, placement, Matches<T, bool>.Unmatched, nameof(Subtract)).Values();
    }

    private static IQueryable<(TKey Key, TValue Value)> WithoutKeys<TKey, TValue, TOther>(
        IQueryable<(TKey, TValue)> source, IQueryable<(TKey Key, TOther Value)> other, Placement<TKey> placement)
    {
        var keys = QueryLayout.Of(other.Checked(nameof(SubtractByKey))).Describe(other.Select(pair => new ValueTuple<TKey, bool>(pair.Key, true)));
        return CoGroups.Apply(source, keys, placement, Matches<TValue, bool>.Unmatched, nameof(SubtractByKey));
    }

    private static Placement<TKey> JointPlacement<TKey, TValue, TOther>(
        IQueryable<(TKey, TValue)> source, IQueryable<(TKey, TOther)> other, int? partitions, [CallerMemberName] string operation = "") =>
        Placement.For<TKey>(partitions, QueryLayout.Of(source, operation), QueryLayout.Of(other.Checked(operation)));
}
