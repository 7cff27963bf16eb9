using System.Runtime.CompilerServices;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Aggregates;

/// <summary>
/// A <see cref="KeyTable{TKey, TValue}"/> as a generated loop sees it. The loop updates a small table in place. Once the table is
/// too large for the processor's cache, or is full, the loop is shown an empty one instead, so that it makes a state for each row;
/// a <see cref="BatchMerger{TKey, TState}"/> takes those, which lets their cache misses overlap and lets new keys overflow.
/// </summary>
/// <param name="areStatesCheap">Batching is worth it for speed alone.</param>
internal sealed class AggregateTable<TKey, TState>(
    KeyTable<TKey, TState> table, MergeReducer<TKey, TState> reducer,
    Overflow<TKey, TState> overflow, long firstPosition, bool areStatesCheap, TaskContext task)
    : IDisposable
{
    private const int BatchRows = BatchMerger<TKey, TState>.MaxRows;

    /// <summary>A key that refers to an object costs one more cache miss.</summary>
    private readonly int cachedKeys = !areStatesCheap ? int.MaxValue : RuntimeHelpers.IsReferenceOrContainsReferences<TKey>() ? 4 << 10 : 48 << 10;

    private BatchMerger<TKey, TState>? merger;
    private int[]? hashes;

    /// <summary>If the keys are text, the part of each pending row's string that is its key.</summary>
    private (int Start, int Length)[]? slices;

    private int pending;
    private long position = firstPosition;

    public long[] Slots { get; private set; } = table.Slots;

    public Keyed<TKey, TState>[] Entries { get; private set; } = table.Entries;

    public EntryHints Hints { get; } = new();

    /// <summary>Called for a key that the loop did not find. It may change <see cref="Slots"/> and <see cref="Entries"/>.</summary>
    /// <returns>The index of the entry to update.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(int hash, TKey key) => hashes is null && AddInPlace(hash, key) is >= 0 and var index ? index : AddToBatch(hash, key);

    /// <summary><see cref="Add"/> for a key that is part of a string. It becomes a string of its own only if it is new.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int AddSlice(int hash, string text, int start, int length)
    {
        if (hashes is null && AddInPlace(hash, AsKey(text.Substring(start, length))) is >= 0 and var index)
        {
            return index;
        }

        index = AddToBatch(hash, AsKey(text));
        (slices ??= new (int, int)[BatchRows])[index] = (start, length);
        return index;
    }

    public void Flush()
    {
        var count = pending;
        pending = 0;
        merger?.Merge(Entries.AsSpan(0, count), hashes.AsSpan(0, count), slices);
    }

    /// <summary>Gives up most of the table's states. The loop must not be running.</summary>
    public void Shed(Overflow<TKey, TState> shed)
    {
        Flush();
        table.Shed(shed, reducer.Equality.Compile());
        StartBatching();
    }

    public void Dispose() => merger?.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TKey AsKey(string text) => Unsafe.As<string, TKey>(ref text);

    /// <returns>-1 if the key, and all later ones, must go in batches.</returns>
    private int AddInPlace(int hash, TKey key)
    {
        if (table.Count < cachedKeys && table.TryAdd(hash, in key, position) is >= 0 and var index)
        {
            (Slots, Entries, position) = (table.Slots, table.Entries, position + 1);
            return index;
        }

        StartBatching();
        return -1;
    }

    private void StartBatching()
    {
        (Slots, Entries, hashes) = (new long[1], new Keyed<TKey, TState>[BatchRows], new int[BatchRows]);
        Hints.Close();
        merger?.Dispose();
        merger = new(table, reducer, overflow, task);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddToBatch(int hash, TKey key)
    {
        if (pending == BatchRows)
        {
            Flush();
        }

        hashes![pending] = hash;
        ref var row = ref Entries[pending];
        row.Position = position++;
        row.Key = key;
        row.Value = default!;
        return pending++;
    }
}
