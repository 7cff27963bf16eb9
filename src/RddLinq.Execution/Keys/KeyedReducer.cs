using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>
/// Turns the rows of each key into one row, in order of first appearance, in bounded memory. Keys that do not fit in one
/// pass are divided by hash and reduced in further passes, so the answer never depends on the memory.
/// </summary>
internal abstract class KeyedReducer<TKey, TIn, TOut>(KeyEquality<TKey> equality)
{
    public KeyEquality<TKey> Equality => equality;

    /// <param name="rows">In ascending position.</param>
    public IEnumerable<Batch<Keyed<TKey, TOut>>> Reduce(IEnumerable<Batch<Keyed<TKey, TIn>>> rows, TaskContext task) =>
        WithOverflow(pass => ReduceWhatFits(rows, pass), task);

    /// <summary>Yields the results of a first pass, and then those of the rows that it set aside.</summary>
    public IEnumerable<Batch<Keyed<TKey, TOut>>> WithOverflow(
        Func<ReducePass<TKey, TIn, TOut>, IEnumerable<Batch<Keyed<TKey, TOut>>>> firstPass, TaskContext task)
    {
        var pass = new ReducePass<TKey, TIn, TOut>(task, level: 1, begun: []);
        return Complete(pass, firstPass(pass));
    }

    /// <summary>Reduces the keys that fit in a <see cref="KeyTable{TKey, TValue}"/>, and sets the other rows aside.</summary>
    protected abstract IEnumerable<Batch<Keyed<TKey, TOut>>> ReduceWhatFits(IEnumerable<Batch<Keyed<TKey, TIn>>> rows, ReducePass<TKey, TIn, TOut> pass);

    private IEnumerable<Batch<Keyed<TKey, TOut>>> Complete(ReducePass<TKey, TIn, TOut> pass, IEnumerable<Batch<Keyed<TKey, TOut>>> results)
    {
        using var setAside = pass;
        foreach (var batch in results)
        {
            yield return batch;
        }

        if (!pass.HasSetAside)
        {
            yield break;
        }

        using var runs = new RowStore<Keyed<TKey, TOut>>(pass.Task, bucketCount: 0);
        foreach (var (next, rows) in pass.Divide())
        {
            runs.AddBucket(Complete(next, ReduceWhatFits(rows, next)));
        }

        pass.Dispose();
        runs.Seal();
        foreach (var batch in PositionMerge.Of(runs, pass.Task))
        {
            yield return batch;
        }
    }
}
