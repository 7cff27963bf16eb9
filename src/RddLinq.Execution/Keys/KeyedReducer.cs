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
        using var leftovers = pass;
        foreach (var batch in results)
        {
            yield return batch;
        }

        if (!pass.LeftAnything)
        {
            yield break;
        }

        using var runs = new RowStore<Keyed<TKey, TOut>>(pass.Task, bucketCount: 0);
        foreach (var (next, rows) in pass.Divide())
        {
            var run = runs.AddBucket();
            foreach (var batch in Complete(next, ReduceWhatFits(rows, next)))
            {
                runs.Add(run, batch.Span);
            }
        }

        pass.Dispose();
        runs.Seal();
        foreach (var batch in PositionMerge.Of(runs, pass.Task))
        {
            yield return batch;
        }
    }
}

/// <summary>Reduces each key's rows to a state, one row at a time and in order.</summary>
internal abstract class FoldReducer<TKey, TIn, TState>(KeyEquality<TKey> equality) : KeyedReducer<TKey, TIn, TState>(equality)
{
    protected abstract TState Start(in TKey key, in TIn first);

    protected abstract void Update(ref TState state, in TIn row);

    protected sealed override IEnumerable<Batch<Keyed<TKey, TState>>> ReduceWhatFits(
        IEnumerable<Batch<Keyed<TKey, TIn>>> rows, ReducePass<TKey, TIn, TState> pass)
    {
        using var table = new KeyTable<TKey, TState>(pass.Task, pass.MinimumKeys);
        var keys = Equality.Compile();
        Overflow<TKey, TIn> overflow = pass.SetAside;
        foreach (var begun in pass.Begun.Rows())
        {
            table.Restore(keys.Hash(in begun.Key), in begun);
        }

        foreach (var batch in rows)
        {
            Fold(batch.Span, table, in keys, overflow, pass.Task.Cancellation);
            if (table.HasOutgrownItsMemory(batch.Count))
            {
                table.Shed(pass.Suspend, in keys);
            }
        }

        foreach (var batch in table.Read())
        {
            yield return batch;
        }
    }

    private void Fold(
        ReadOnlySpan<Keyed<TKey, TIn>> rows, KeyTable<TKey, TState> table,
        in KeyFunctions<TKey> keys, Overflow<TKey, TIn> overflow, CancellationToken cancellation)
    {
        foreach (ref readonly var row in rows)
        {
            cancellation.ThrowIfCancellationRequested();
            var hash = keys.Hash(in row.Key);
            var index = table.Find(hash, in row.Key, in keys);
            if (index >= 0)
            {
                Update(ref table.Entries[index].Value, in row.Value);
            }
            else if ((index = table.TryAdd(hash, in row.Key, row.Position)) >= 0)
            {
                table.Entries[index].Value = Start(in row.Key, in row.Value);
            }
            else
            {
                overflow(hash, in row);
            }
        }
    }
}
