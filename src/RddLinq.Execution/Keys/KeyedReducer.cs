using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>
/// Turns the rows of each key into one row, in order of first appearance, in bounded memory. Keys that do not fit in one
/// pass are divided by hash and reduced in further passes, so the answer never depends on the memory.
/// </summary>
internal abstract class KeyedReducer<TKey, TIn, TOut>(KeyEquality<TKey> equality)
{
    private const int FanOut = 16;

    public KeyEquality<TKey> Equality => equality;

    /// <param name="rows">In ascending position.</param>
    /// <param name="level">How many times these rows have been divided.</param>
    public IEnumerable<Batch<Keyed<TKey, TOut>>> Reduce(IEnumerable<Batch<Keyed<TKey, TIn>>> rows, TaskContext task, int level = 1) =>
        WithOverflow(overflow => ReduceWhatFits(rows, overflow, MinimumKeys(level), task), task, level);

    /// <summary>Yields the results of a first pass, and then those of the rows that it set aside.</summary>
    public IEnumerable<Batch<Keyed<TKey, TOut>>> WithOverflow(
        Func<Overflow<TKey, TIn>, IEnumerable<Batch<Keyed<TKey, TOut>>>> firstPass, TaskContext task, int level = 1)
    {
        RowStore<Keyed<TKey, TIn>>? setAside = null;
        try
        {
            foreach (var batch in firstPass((hash, in row) => (setAside ??= new(task, FanOut)).Add(Hashes.Bucket(hash, level, FanOut), in row)))
            {
                yield return batch;
            }

            if (setAside is null)
            {
                yield break;
            }

            setAside.Seal();
            using var runs = new RowStore<Keyed<TKey, TOut>>(task, FanOut);
            for (var bucket = 0; bucket < FanOut; bucket++)
            {
                foreach (var batch in setAside.RowsIn(bucket) == 0 ? [] : Reduce(setAside.Read(bucket, task.Cancellation), task, level + 1))
                {
                    runs.Add(bucket, batch.Span);
                }
            }

            setAside.Dispose();
            runs.Seal();
            foreach (var batch in PositionMerge.Of(Enumerable.Range(0, FanOut).Select(bucket => runs.Read(bucket, task.Cancellation))))
            {
                yield return batch;
            }
        }
        finally
        {
            setAside?.Dispose();
        }
    }

    /// <summary>Reduces the keys that fit in a <see cref="KeyTable{TKey, TValue}"/>, passing the other rows to <paramref name="overflow"/>.</summary>
    protected abstract IEnumerable<Batch<Keyed<TKey, TOut>>> ReduceWhatFits(
        IEnumerable<Batch<Keyed<TKey, TIn>>> rows, Overflow<TKey, TIn> overflow, int minimumKeys, TaskContext task);

    /// <summary>Grows with the level, so that even keys that all collide are divided only so often.</summary>
    private static int MinimumKeys(int level) => 4 << Math.Min(level, 24);
}

/// <summary>Reduces each key's rows to a state, one row at a time and in order.</summary>
internal abstract class FoldReducer<TKey, TIn, TState>(KeyEquality<TKey> equality) : KeyedReducer<TKey, TIn, TState>(equality)
{
    protected abstract TState Start(in TKey key, in TIn first);

    protected abstract void Update(ref TState state, in TIn row);

    protected sealed override IEnumerable<Batch<Keyed<TKey, TState>>> ReduceWhatFits(
        IEnumerable<Batch<Keyed<TKey, TIn>>> rows, Overflow<TKey, TIn> overflow, int minimumKeys, TaskContext task)
    {
        using var table = new KeyTable<TKey, TState>(task, minimumKeys);
        var keys = Equality.Compile();
        foreach (var batch in rows)
        {
            Fold(batch.Span, table, in keys, overflow, task.Cancellation);
        }

        foreach (var batch in table.Read())
        {
            yield return batch;
        }
    }

    private void Fold(
        ReadOnlySpan<Keyed<TKey, TIn>> rows, KeyTable<TKey, TState> table, in KeyFunctions<TKey> keys, Overflow<TKey, TIn> overflow, CancellationToken cancellation)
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
