using System.Runtime.CompilerServices;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>Combines all rows with an associative function: each partition from left to right, and then their results in order.</summary>
    /// <exception cref="InvalidOperationException">There are no rows.</exception>
    public static T Reduce<T>(this IQueryable<T> source, Func<T, T, T> f) => ReduceInLevels(source, f, depth: 1);

    /// <summary>Like <see cref="Reduce"/>, but tasks merge many partitions' results before the caller does.</summary>
    /// <param name="depth">How many levels of merging to aim for.</param>
    public static T TreeReduce<T>(this IQueryable<T> source, Func<T, T, T> f, int depth = 2) => ReduceInLevels(source, f, depth);

    /// <summary>Combines all rows. Each partition, and the merge of their results, starts from its own copy of <paramref name="zero"/>.</summary>
    public static T Fold<T>(this IQueryable<T> source, T zero, Func<T, T, T> f) => source.Fold(Zero.Copies(zero), f);

    /// <summary>Combines all rows. Each partition, and the merge of their results, starts from what <paramref name="zero"/> makes.</summary>
    public static T Fold<T>(this IQueryable<T> source, Func<T> zero, Func<T, T, T> f)
    {
        Check(source, f);
        return AggregateInLevels(source, zero, f, f, depth: 1);
    }

    /// <summary>Folds each partition, and then their results in order. Each fold starts from its own copy of <paramref name="zero"/>.</summary>
    /// <param name="seqOp">Adds a row. It may change and return its first argument.</param>
    /// <param name="combOp">Adds a partition's result. It may change and return its first argument.</param>
    public static TState Aggregate<T, TState>(this IQueryable<T> source, TState zero, Func<TState, T, TState> seqOp, Func<TState, TState, TState> combOp) =>
        AggregateInLevels(source, Zero.Copies(zero), seqOp, combOp, depth: 1);

    /// <summary>Folds each partition, and then their results in order. Each fold starts from what <paramref name="zero"/> makes.</summary>
    /// <param name="seqOp">Adds a row. It may change and return its first argument.</param>
    /// <param name="combOp">Adds a partition's result. It may change and return its first argument.</param>
    public static TState Aggregate<T, TState>(
        this IQueryable<T> source, Func<TState> zero, Func<TState, T, TState> seqOp, Func<TState, TState, TState> combOp) =>
        AggregateInLevels(source, zero, seqOp, combOp, depth: 1);

    /// <summary>Like <c>Aggregate</c>, but tasks merge many partitions' results before the caller does, each from another zero.</summary>
    /// <param name="depth">How many levels of merging to aim for.</param>
    public static TState TreeAggregate<T, TState>(
        this IQueryable<T> source, TState zero, Func<TState, T, TState> seqOp, Func<TState, TState, TState> combOp, int depth = 2) =>
        AggregateInLevels(source, Zero.Copies(zero), seqOp, combOp, depth);

    /// <summary>Like <c>Aggregate</c>, but tasks merge many partitions' results before the caller does, each from another zero.</summary>
    /// <param name="depth">How many levels of merging to aim for.</param>
    public static TState TreeAggregate<T, TState>(
        this IQueryable<T> source, Func<TState> zero, Func<TState, T, TState> seqOp, Func<TState, TState, TState> combOp, int depth = 2) =>
        AggregateInLevels(source, zero, seqOp, combOp, depth);

    private static T ReduceInLevels<T>(IQueryable<T> source, Func<T, T, T> f, int depth, [CallerMemberName] string operation = "")
    {
        Check(source, f, operation: operation);
        Optional<T> Add(Optional<T> total, T row) => new(total.HasValue ? f(total.Value, row) : row);
        var result = AggregateInLevels(
            source, static () => default(Optional<T>), Add, (total, part) => part.HasValue ? Add(total, part.Value) : total, depth, operation);
        return result.HasValue ? result.Value : throw new InvalidOperationException(
            $"{operation} needs at least one row, and the query is empty. Check IsEmpty() first, or use Fold with a zero value.");
    }

    private static TState AggregateInLevels<T, TState>(
        IQueryable<T> source, Func<TState> zero, Func<TState, T, TState> seqOp, Func<TState, TState, TState> combOp, int depth,
        [CallerMemberName] string operation = "")
    {
        Check(source, zero, operation: operation);
        ArgumentNullException.ThrowIfNull(seqOp);
        ArgumentNullException.ThrowIfNull(combOp);
        ArgumentOutOfRangeException.ThrowIfLessThan(depth, 1);
        var states = source.PerPartition(operation, Folding(zero, seqOp));
        if (depth > 1)
        {
            // Spark's rule: add a level as long as it saves the caller more merges than it costs.
            var count = states.PartitionCount();
            var fanIn = Math.Max(2, (int)Math.Ceiling(Math.Pow(count, 1.0 / depth)));
            while (count > fanIn + Math.Ceiling((double)count / fanIn))
            {
                states = Gathered(states, count /= fanIn).PerPartition(operation, Folding(zero, combOp));
            }
        }

        return Enumerable.Aggregate(states.Collect(), zero(), combOp);
    }

    private static IQueryable<T> Gathered<T>(IQueryable<T> source, int count) => new QueryLayout(() => count).Describe(
        source.Apply(new Step<T>("Gather neighbours", (inputs, scope) => Neighbours(inputs.Store<T>(scope).ByTask<T>(), count), StepTraits.Shuffles)));

    private static Transform<T, TState> Folding<T, TState>(Func<TState> zero, Func<TState, T, TState> add) => (rows, _, task) =>
    {
        var (state, cancellation) = (zero(), task.Cancellation);
        foreach (var batch in rows)
        {
            foreach (var row in batch.Span)
            {
                cancellation.ThrowIfCancellationRequested();
                state = add(state, row);
            }
        }

        return [new Batch<TState>([state])];
    };
}
