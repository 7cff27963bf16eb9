using RddLinq.Execution.Keys;

namespace RddLinq.Execution.Aggregates;

/// <summary>
/// A <see cref="KeyTable{TKey, TValue}"/> as a generated loop sees it. The loop updates a small table in place. Once the table is
/// too large for the processor's cache, or is full, the loop is shown an empty one instead, so that it makes a state for each row;
/// those are merged in a batch at a time, which lets their cache misses overlap and lets new keys overflow.
/// </summary>
/// <param name="areStatesCheap">Batching is worth it for speed alone.</param>
internal sealed class AggregateTable<TKey, TState>(
    KeyTable<TKey, TState> table, MergeReducer<TKey, TState> reducer, Overflow<TKey, TState> overflow, long firstPosition, bool areStatesCheap)
{
    private const int CachedKeys = 48 << 10;
    private const int BatchRows = 128;

    private int[]? hashes;
    private int pending;
    private long position = firstPosition;

    public long[] Slots { get; private set; } = table.Slots;

    public Keyed<TKey, TState>[] Entries { get; private set; } = table.Entries;

    /// <summary>Called for a key that the loop did not find. It may change <see cref="Slots"/> and <see cref="Entries"/>.</summary>
    /// <returns>The index of the entry to update.</returns>
    public int Add(int hash, TKey key)
    {
        if (hashes is null && !(areStatesCheap && table.Count >= CachedKeys) && table.TryAdd(hash, in key, position) is >= 0 and var index)
        {
            (Slots, Entries, position) = (table.Slots, table.Entries, position + 1);
            return index;
        }

        if (hashes is null)
        {
            (Slots, Entries, hashes) = (new long[1], new Keyed<TKey, TState>[BatchRows], new int[BatchRows]);
        }
        else if (pending == BatchRows)
        {
            Flush();
        }

        hashes[pending] = hash;
        Entries[pending] = new Keyed<TKey, TState>(position++, key, default!);
        return pending++;
    }

    public void Flush()
    {
        if (pending == 0)
        {
            return;
        }

        var batch = hashes.AsSpan(0, pending);
        var (keys, rows) = (reducer.Equality.Compile(), Entries);
        var (merge, arguments) = ((MergeStates<TState>)reducer.Merge.Code.Function, reducer.Merge.Arguments);
        pending = 0;
        Span<int> candidates = stackalloc int[BatchRows];
        var hasStates = typeof(TState) != typeof(byte);
        var readsEntries = hasStates || !reducer.Equality.IsHashUnique;
        table.PrefetchSlots(batch);
        for (var i = 0; i < batch.Length; i++)
        {
            candidates[i] = table.Locate(batch[i], readsEntries);
        }

        for (var i = 0; i < batch.Length; i++)
        {
            ref var row = ref rows[i];
            var index = candidates[i] >= 0 && keys.Equal(ref table.Entries[candidates[i]].Key, in row.Key) ? candidates[i] : table.Find(batch[i], in row.Key, in keys);
            if (index >= 0)
            {
                if (hasStates)
                {
                    merge(arguments, ref table.Entries[index].Value, ref row.Value);
                }
            }
            else if ((index = table.TryAdd(batch[i], in row.Key, row.Position)) >= 0)
            {
                table.Entries[index].Value = row.Value;
            }
            else
            {
                overflow(batch[i], in row);
            }
        }
    }
}
