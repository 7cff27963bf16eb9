using RddLinq.Execution.Operators;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Pairs;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Steps;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>Pairs the rows of two queries that have as many partitions, each as long. LINQ's <c>Zip</c> needs neither.</summary>
    public static IQueryable<(T First, TOther Second)> ZipAligned<T, TOther>(this IQueryable<T> source, IQueryable<TOther> other) =>
        SideBySide<T, TOther, (T, TOther)>(
            source, other, nameof(ZipAligned), static (firsts, seconds, index, _) => ZipExactly(firsts, seconds, index), keepsPlacement: false);

    /// <summary>Combines each partition with the other query's partition of the same index. Their lengths may differ.</summary>
    /// <param name="preservesPartitioning">Promises that the result's keys belong where this query's do.</param>
    public static IQueryable<TResult> ZipPartitions<T, TOther, TResult>(
        this IQueryable<T> source, IQueryable<TOther> other, Func<IEnumerable<T>, IEnumerable<TOther>, IEnumerable<TResult>> f,
        bool preservesPartitioning = false)
    {
        Check(source, f);
        return SideBySide<T, TOther, TResult>(
            source, other, nameof(ZipPartitions), (firsts, seconds, _, _) => Returned(f(firsts, seconds), nameof(ZipPartitions)), preservesPartitioning);
    }

    /// <summary>Numbers the rows from 0. With more than one partition it stores them first, to count them.</summary>
    public static IQueryable<(T Value, long Index)> ZipWithIndex<T>(this IQueryable<T> source)
    {
        var rows = source.Aligned();
        return QueryLayout.Of(rows).Unplaced.Describe(rows.Apply(new Step<(T, long)>(
            nameof(ZipWithIndex),
            (inputs, scope) =>
            {
                var input = new PlannedInput<T>(inputs.Get<T>(), scope);
                if (input.IfSingle() is { } single)
                {
                    return single.Transform(Numbering<T>([0], step: 1));
                }

                var stored = input.Store(inputs.Stages[0], part => new CopyPartition<T>(part));
                var firsts = new long[stored.Outputs.Count];
                for (var i = 1; i < firsts.Length; i++)
                {
                    firsts[i] = firsts[i - 1] + stored.Outputs[i - 1].Rows[0];
                }

                return stored.ByTask<T>().Transform(Numbering<T>(firsts, step: 1));
            },
            StepTraits.Shuffles)));
    }

    /// <summary>Gives row j of partition k the id j × partitions + k. It needs no counting, and may leave gaps.</summary>
    public static IQueryable<(T Value, long Id)> ZipWithUniqueId<T>(this IQueryable<T> source)
    {
        var rows = source.Aligned();
        return QueryLayout.Of(rows).Unplaced.Describe(rows.Apply(new Step<(T, long)>(nameof(ZipWithUniqueId), (inputs, scope) =>
        {
            var parts = inputs.List<T>(scope);
            return parts.Transform(Numbering<T>([.. parts.Select((_, index) => (long)index)], step: parts.Count));
        })));
    }

    /// <summary>Every row with every row of the other query, in one partition for each two of theirs. Both are computed once and stored.</summary>
    public static IQueryable<(T First, TOther Second)> Cartesian<T, TOther>(this IQueryable<T> source, IQueryable<TOther> other)
    {
        var (left, right) = (source.Aligned(), other.Checked(nameof(Cartesian)).Aligned());
        return QueryLayout.Counted(() => checked(left.PartitionCount() * right.PartitionCount())).Describe(left.Apply(right, new Step<(T, TOther)>(
            nameof(Cartesian),
            (inputs, scope) =>
            {
                var (lefts, rights) = (inputs.Store<T>(scope).ByTask<T>(), inputs.Store<TOther>(scope, 1).ByTask<TOther>());
                return Partitions.Create(checked(lefts.Length * rights.Length), index => new PairedPartition<T, TOther, (T, TOther)>(
                    lefts[index / rights.Length], rights[index % rights.Length], index, EveryPair));
            },
            StepTraits.Shuffles)));
    }

    private static IEnumerable<(T, TOther)> EveryPair<T, TOther>(IEnumerable<T> firsts, IEnumerable<TOther> seconds, int index, TaskContext task) =>
        Matches<T, TOther>.Inner(firsts, seconds);

    private static Transform<T, (T, long)> Numbering<T>(long[] firsts, long step) => (rows, index, _) => Numbered(rows.Rows(), firsts[index], step).InBatches();

    private static IEnumerable<(T, long)> Numbered<T>(IEnumerable<T> rows, long next, long step)
    {
        foreach (var row in rows)
        {
            yield return (row, next);
            next += step;
        }
    }

    private static IQueryable<TResult> SideBySide<T, TOther, TResult>(
        IQueryable<T> source, IQueryable<TOther> other, string operation, PairTransform<T, TOther, TResult> combine, bool keepsPlacement)
    {
        var left = source.Aligned(operation);
        var layout = QueryLayout.Of(left);
        var step = new Step<TResult>(operation, (inputs, scope) =>
        {
            var (lefts, rights) = (inputs.List<T>(scope), inputs.List<TOther>(scope, 1));
            return lefts.Count == rights.Count
                ? lefts.Map((part, index) => new PairedPartition<T, TOther, TResult>(part, rights[index], index, combine))
                : throw new InvalidOperationException(
                    $"{operation} needs the same number of partitions on both sides, and they have {lefts.Count} and {rights.Count}. "
                    + "Give them the same count, or use LINQ's Zip, which pairs rows by position.");
        });
        return (keepsPlacement ? layout : layout.Unplaced).Describe(left.Apply(other.Checked(operation).Aligned(), step));
    }

    private static IEnumerable<(T, TOther)> ZipExactly<T, TOther>(IEnumerable<T> firsts, IEnumerable<TOther> seconds, int partition)
    {
        using var first = firsts.GetEnumerator();
        using var second = seconds.GetEnumerator();
        for (long paired = 0; ; paired++)
        {
            var hasFirst = first.MoveNext();
            if (hasFirst != second.MoveNext())
            {
                throw new InvalidOperationException(
                    $"The two sides of ZipAligned differ in length in partition {partition}: "
                    + $"the {(hasFirst ? "second" : "first")} has {paired} rows and the other has more. "
                    + "Derive both from one query with Map, or use LINQ's Zip, which pairs rows by position and stops at the shorter side.");
            }

            if (!hasFirst)
            {
                yield break;
            }

            yield return (first.Current, second.Current);
        }
    }
}
