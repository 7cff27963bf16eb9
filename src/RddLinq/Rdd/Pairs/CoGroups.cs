using System.Runtime.CompilerServices;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq.Rdd.Pairs;

/// <summary>Brings together the values that each key has in two queries. Every operator over two queries of pairs rests on it.</summary>
internal static class CoGroups
{
    /// <summary>So few values are taken out of a group on disk, since a join reads them again for each value of the other side.</summary>
    private const int FewValues = 1024;

    /// <param name="match">Gives the values of the result for one key.</param>
    public static IQueryable<(TKey Key, TOut Value)> Apply<TKey, TLeft, TRight, TOut>(
        IQueryable<(TKey, TLeft)> source, IQueryable<(TKey, TRight)> other, Placement<TKey> placement,
        Func<IEnumerable<TLeft>, IEnumerable<TRight>, IEnumerable<TOut>> match, [CallerMemberName] string operation = "")
    {
        var context = RddProvider.ContextOf(source, operation);
        var (left, right) = (source.PlacedBy(placement), other.Checked(operation).PlacedBy(placement));
        return QueryLayout.Placed(placement).Describe(left.Apply(right, new Step<(TKey, TOut)>(operation, Plan, keyType: typeof(TKey))));

        IEnumerable<Partition<(TKey, TOut)>> Plan(StepInputs inputs, StageScope scope)
        {
            var rights = inputs.List<(TKey, TRight)>(scope, 1);
            var combine = Combining(KeyedRows.Equality<TKey>(context, scope), match);
            return inputs.List<(TKey, TLeft)>(scope)
                .Map((part, index) => new PairedPartition<(TKey, TLeft), (TKey, TRight), (TKey, TOut)>(part, rights[index], index, combine));
        }
    }

    private static PairTransform<(TKey, TLeft), (TKey, TRight), (TKey, TOut)> Combining<TKey, TLeft, TRight, TOut>(
        KeyEquality<TKey> keys, Func<IEnumerable<TLeft>, IEnumerable<TRight>, IEnumerable<TOut>> match) =>
        (lefts, rights, _, task) => Combine(lefts, rights, keys, match, task);

    /// <summary>The left rows come first, so that the keys keep their order.</summary>
    private static IEnumerable<(TKey, TOut)> Combine<TKey, TLeft, TRight, TOut>(
        IEnumerable<(TKey Key, TLeft Value)> lefts, IEnumerable<(TKey Key, TRight Value)> rights, KeyEquality<TKey> keys,
        Func<IEnumerable<TLeft>, IEnumerable<TRight>, IEnumerable<TOut>> match, TaskContext task)
    {
        var tagged = lefts.Select(pair => (pair.Key, new Either<TLeft, TRight>(true, pair.Value, default!)))
            .Concat(rights.Select(pair => (pair.Key, new Either<TLeft, TRight>(false, default!, pair.Value))));
        foreach (var (key, group) in KeyedRows.Reduce(tagged.InBatches(), new GroupReducer<TKey, Either<TLeft, TRight>>(keys), task).Rows())
        {
            var (leftValues, rightValues) = group is GroupElements<Either<TLeft, TRight>> held ? Divide(held.Elements) : DivideOnDisk(group, task);
            foreach (var value in match(leftValues, rightValues))
            {
                yield return (key, value);
            }
        }
    }

    private static (IEnumerable<TLeft>, IEnumerable<TRight>) Divide<TLeft, TRight>(Either<TLeft, TRight>[] values)
    {
        var leftCount = Array.FindLastIndex(values, static value => value.IsLeft) + 1;
        var (lefts, rights) = (new TLeft[leftCount], new TRight[values.Length - leftCount]);
        for (var i = 0; i < lefts.Length; i++)
        {
            lefts[i] = values[i].Left;
        }

        for (var i = 0; i < rights.Length; i++)
        {
            rights[i] = values[leftCount + i].Right;
        }

        return (lefts, rights);
    }

    private static (IEnumerable<TLeft>, IEnumerable<TRight>) DivideOnDisk<TLeft, TRight>(IEnumerable<Either<TLeft, TRight>> values, TaskContext task)
    {
        var lefts = values.TakeWhile(value => value.IsLeft).Select(value => value.Left);
        var rights = values.SkipWhile(value => value.IsLeft).Select(value => value.Right);
        return (Keep(lefts, task), Keep(rights, task));
    }

    /// <summary>Like a large group, the values outlive the job, because the caller may be handed them.</summary>
    private static IEnumerable<T> Keep<T>(IEnumerable<T> values, TaskContext task)
    {
        using var rows = new RowsForCaller<T>(task);
        foreach (var value in values)
        {
            rows.Store.Add(0, in value);
        }

        return rows.Store.RowsIn(0) > FewValues || rows.Store.HasSpilled ? rows.LeaveOnDisk() : rows.ToArray();
    }

    private readonly record struct Either<TLeft, TRight>(bool IsLeft, TLeft Left, TRight Right);
}
