using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Actions;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>How often each row occurs, in order of first appearance. Null is counted like any other.</summary>
    public static IReadOnlyDictionary<T, long> CountByValue<T>(this IQueryable<T> source)
    {
        RddProvider.ContextOf(source);
        return source.GroupBy(row => row).Select(group => new ValueTuple<T, long>(group.Key, group.LongCount())).CollectAsMap();
    }

    /// <summary>How many pairs each key has, in order of first appearance.</summary>
    public static IReadOnlyDictionary<TKey, long> CountByKey<TKey, TValue>(this IQueryable<(TKey Key, TValue Value)> source)
    {
        RddProvider.ContextOf(source);
        return source.Keys().CountByValue();
    }

    /// <summary>The pairs as a dictionary. The last value of a key wins, and a key may be null.</summary>
    public static IReadOnlyDictionary<TKey, TValue> CollectAsMap<TKey, TValue>(this IQueryable<(TKey Key, TValue Value)> source)
    {
        RddProvider.ContextOf(source);
        return new PairMap<TKey, TValue>(source.Collect());
    }

    /// <summary>The values of one key. If there is a partitioner, only the key's partition is read.</summary>
    public static TValue[] Lookup<TKey, TValue>(this IQueryable<(TKey Key, TValue Value)> source, TKey key)
    {
        var rows = source;
        if (QueryLayout.Of(source).Placement is Placement<TKey> placement)
        {
            rows = source.Aligned().Apply(new Step<(TKey, TValue)>(nameof(Lookup), (inputs, scope) =>
            {
                var parts = inputs.List<(TKey, TValue)>(scope);
                return new[] { parts[placement.ForTasks(scope.Backend.IsDistributed).CheckedPartition(key, parts.Count)] };
            }));
        }

        return rows.Filter(HasKey<TKey, TValue>(key)).Values().Collect();
    }

    /// <summary>Whether there are no rows. It stops at the first one.</summary>
    public static bool IsEmpty<T>(this IQueryable<T> source)
    {
        RddProvider.ContextOf(source);
        return !source.Any();
    }

    /// <summary>Runs an action on every row, on several threads at once or on workers. To get anything back, use an accumulator.</summary>
    public static void ForEach<T>(this IQueryable<T> source, Action<T> action)
    {
        Check(source, action);
        source.PerPartition(nameof(ForEach), Folding(static () => true, (bool done, T row) =>
        {
            action(row);
            return done;
        })).Collect();
    }

    /// <summary>Runs an action on every partition, empty ones too, on several threads at once or on workers.</summary>
    public static void ForEachPartition<T>(this IQueryable<T> source, Action<IEnumerable<T>> action)
    {
        Check(source, action);
        source.PerPartition<T, bool>(nameof(ForEachPartition), (rows, _, _) =>
        {
            action(rows.Rows());
            return [];
        }).Collect();
    }

    /// <summary>Estimates the number of different rows, in one pass and fixed memory.</summary>
    /// <param name="relativeSD">The standard deviation of the estimate, as a share of the true count.</param>
    public static long CountApproxDistinct<T>(this IQueryable<T> source, double relativeSD = 0.05)
    {
        var sketch = new DistinctSketch<T>(RddProvider.ContextOf(source), relativeSD);
        return DistinctSketch<T>.Estimate(AggregateInLevels(source, sketch.Empty, sketch.Add, DistinctSketch<T>.Merge, depth: 1));
    }

    /// <summary>Estimates the number of different values of each key.</summary>
    /// <inheritdoc cref="CountApproxDistinct"/>
    public static IQueryable<(TKey Key, long Value)> CountApproxDistinctByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, double relativeSD = 0.05, int? partitions = null) =>
        SketchKeys(source, relativeSD, Placement.For<TKey>(partitions, QueryLayout.Of(source)));

    /// <summary>Estimates the number of different values of each key.</summary>
    /// <inheritdoc cref="CountApproxDistinct"/>
    public static IQueryable<(TKey Key, long Value)> CountApproxDistinctByKey<TKey, TValue>(
        this IQueryable<(TKey Key, TValue Value)> source, double relativeSD, KeyPartitioner<TKey> partitioner) =>
        SketchKeys(source, relativeSD, Placement.Of(partitioner));

    private static IQueryable<(TKey Key, long Value)> SketchKeys<TKey, TValue>(IQueryable<(TKey, TValue)> source, double relativeSD, Placement<TKey> placement)
    {
        const string Operation = nameof(CountApproxDistinctByKey);
        var sketch = new DistinctSketch<TValue>(RddProvider.ContextOf(source, Operation), relativeSD);
        return AggregateKeys<TKey, TValue, byte[]>(source, sketch.Empty, sketch.Add, DistinctSketch<TValue>.Merge, placement, Operation)
            .MapValues(DistinctSketch<TValue>.Estimate);
    }

    private static Func<(TKey Key, TValue Value), bool> HasKey<TKey, TValue>(TKey key) => pair => EqualityComparer<TKey>.Default.Equals(pair.Key, key);
}
