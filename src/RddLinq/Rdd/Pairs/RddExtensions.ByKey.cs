using System.Runtime.CompilerServices;
using RddLinq.Execution.Keys;
using RddLinq.Queries;
using RddLinq.Rdd.Pairs;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>Combines the values of each key with an associative function, in each partition first and then in partition order.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, TValue Value)> ReduceByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TValue, TValue, TValue> f, int? partitions = null) =>
        ReduceKeys(source, f, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>Combines the values of each key with an associative function, in each partition first and then in partition order.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, TValue Value)> ReduceByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TValue, TValue, TValue> f, KeyPartitioner<TKey> partitioner) =>
        ReduceKeys(source, f, Placement.Of(partitioner));

    /// <summary>Gathers the values of each key, in order. A group that is larger than memory is read from disk.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, IEnumerable<TValue> Value)> GroupByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, int? partitions = null) =>
        GroupKeys(source, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>Gathers the values of each key, in order. A group that is larger than memory is read from disk.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, IEnumerable<TValue> Value)> GroupByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, KeyPartitioner<TKey> partitioner) =>
        GroupKeys(source, Placement.Of(partitioner));

    /// <summary>Folds each key's values in each partition, starting from the first, and then merges the partitions' results in order.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, TState Value)> CombineByKey<TKey, TValue, TState>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TValue, TState> createCombiner, Func<TState, TValue, TState> mergeValue,
        Func<TState, TState, TState> mergeCombiners, int? partitions = null) =>
        CombineKeys(source, createCombiner, mergeValue, mergeCombiners, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>Folds each key's values in each partition, starting from the first, and then merges the partitions' results in order.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, TState Value)> CombineByKey<TKey, TValue, TState>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TValue, TState> createCombiner, Func<TState, TValue, TState> mergeValue,
        Func<TState, TState, TState> mergeCombiners, KeyPartitioner<TKey> partitioner) =>
        CombineKeys(source, createCombiner, mergeValue, mergeCombiners, Placement.Of(partitioner));

    /// <summary>
    /// Folds each key's values in each partition, starting from a copy of <paramref name="zero"/>,
    /// and then merges the partitions' results in order.
    /// </summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, TState Value)> AggregateByKey<TKey, TValue, TState>(
        this IQueryable<(TKey Key, TValue Value)> source, TState zero, Func<TState, TValue, TState> seqOp,
        Func<TState, TState, TState> combOp, int? partitions = null) =>
        AggregateKeys(source, Zero.Copies(zero), seqOp, combOp, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>
    /// Folds each key's values in each partition, starting from a copy of <paramref name="zero"/>,
    /// and then merges the partitions' results in order.
    /// </summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, TState Value)> AggregateByKey<TKey, TValue, TState>(
        this IQueryable<(TKey Key, TValue Value)> source, TState zero, Func<TState, TValue, TState> seqOp,
        Func<TState, TState, TState> combOp, KeyPartitioner<TKey> partitioner) =>
        AggregateKeys(source, Zero.Copies(zero), seqOp, combOp, Placement.Of(partitioner));

    /// <summary>Combines each key's values, starting in each partition from a copy of <paramref name="zero"/>.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, TValue Value)> FoldByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, TValue zero, Func<TValue, TValue, TValue> f, int? partitions = null) =>
        AggregateKeys(source, Zero.Copies(zero), f ?? throw new ArgumentNullException(nameof(f)), f, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>Combines each key's values, starting in each partition from a copy of <paramref name="zero"/>.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, TValue Value)> FoldByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, TValue zero, Func<TValue, TValue, TValue> f, KeyPartitioner<TKey> partitioner) =>
        AggregateKeys(source, Zero.Copies(zero), f ?? throw new ArgumentNullException(nameof(f)), f, Placement.Of(partitioner));

    /// <summary>
    /// Folds each key's values in each partition, starting from what <paramref name="zero"/> makes,
    /// and then merges the partitions' results in order.
    /// </summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, TState Value)> AggregateByKey<TKey, TValue, TState>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TState> zero, Func<TState, TValue, TState> seqOp,
        Func<TState, TState, TState> combOp, int? partitions = null) =>
        AggregateKeys(source, zero, seqOp, combOp, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>
    /// Folds each key's values in each partition, starting from what <paramref name="zero"/> makes,
    /// and then merges the partitions' results in order.
    /// </summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, TState Value)> AggregateByKey<TKey, TValue, TState>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TState> zero, Func<TState, TValue, TState> seqOp,
        Func<TState, TState, TState> combOp, KeyPartitioner<TKey> partitioner) =>
        AggregateKeys(source, zero, seqOp, combOp, Placement.Of(partitioner));

    /// <summary>Combines each key's values, starting in each partition from what <paramref name="zero"/> makes.</summary>
    /// <param name="partitions">How many partitions to hash the keys into; by default an input's partitioner or partition count is kept.</param>
    public static IQueryable<(TKey Key, TValue Value)> FoldByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TValue> zero, Func<TValue, TValue, TValue> f, int? partitions = null) =>
        AggregateKeys(source, zero, f ?? throw new ArgumentNullException(nameof(f)), f, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>Combines each key's values, starting in each partition from what <paramref name="zero"/> makes.</summary>
    /// <param name="partitioner">Places the keys.</param>
    public static IQueryable<(TKey Key, TValue Value)> FoldByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, Func<TValue> zero, Func<TValue, TValue, TValue> f, KeyPartitioner<TKey> partitioner) =>
        AggregateKeys(source, zero, f ?? throw new ArgumentNullException(nameof(f)), f, Placement.Of(partitioner));

    private static IQueryable<(TKey Key, TValue Value)> ReduceKeys<TKey, TValue>(
        IQueryable<(TKey, TValue)> source, Func<TValue, TValue, TValue> f, Placement<TKey> placement)
    {
        Check(source, f, operation: nameof(ReduceByKey));
        return ReducePartitions(source.IsPlacedBy(placement) ? source.Aligned() : ReducePartitions(source, f).Shuffle(placement, arePartials: true), f);
    }

    private static IQueryable<(TKey Key, TValue Value)> ReducePartitions<TKey, TValue>(IQueryable<(TKey, TValue)> source, Func<TValue, TValue, TValue> f) =>
        source.Then<(TKey, TValue)>(nameof(Primitives.ReducePartitions), [typeof(TKey), typeof(TValue)], Fused.Named("reduceByKey", f));

    private static IQueryable<(TKey Key, IEnumerable<TValue> Value)> GroupKeys<TKey, TValue>(IQueryable<(TKey, TValue)> source, Placement<TKey> placement)
    {
        RddProvider.ContextOf(source, nameof(GroupByKey));
        var groups = source.PlacedBy(placement).ReduceEachPartition(nameof(GroupByKey), static keys => new GroupReducer<TKey, TValue>(keys));
        return QueryLayout.Of(groups).Describe(groups.Select(group => new ValueTuple<TKey, IEnumerable<TValue>>(group.Key, group.Value)));
    }

    private static IQueryable<(TKey Key, TState Value)> AggregateKeys<TKey, TValue, TState>(
        IQueryable<(TKey, TValue)> source, Func<TState> zero, Func<TState, TValue, TState> seqOp, Func<TState, TState, TState> combOp,
        Placement<TKey> placement, [CallerMemberName] string operation = "")
    {
        ArgumentNullException.ThrowIfNull(zero);
        ArgumentNullException.ThrowIfNull(seqOp);
        ArgumentNullException.ThrowIfNull(combOp);
        return CombineKeys(source, value => seqOp(zero(), value), seqOp, combOp, placement, operation);
    }

    private static IQueryable<(TKey Key, TState Value)> CombineKeys<TKey, TValue, TState>(
        IQueryable<(TKey, TValue)> source, Func<TValue, TState> createCombiner, Func<TState, TValue, TState> mergeValue,
        Func<TState, TState, TState> mergeCombiners, Placement<TKey> placement, [CallerMemberName] string operation = "")
    {
        ArgumentNullException.ThrowIfNull(createCombiner);
        ArgumentNullException.ThrowIfNull(mergeValue);
        ArgumentNullException.ThrowIfNull(mergeCombiners);
        var partial = source.ReduceEachPartition(
            operation, keys => new FunctionReducer<TKey, TValue, TState>(keys, (_, first) => createCombiner(first), mergeValue));
        return partial.IsPlacedBy(placement) ? partial : partial
            .Shuffle(placement, arePartials: true)
            .ReduceEachPartition($"{operation}, merging", keys => new FunctionReducer<TKey, TState, TState>(keys, static (_, first) => first, mergeCombiners));
    }
}
