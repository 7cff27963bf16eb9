using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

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
