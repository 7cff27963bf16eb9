using System.Numerics;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Memory;

namespace RddLinq.Execution.Aggregates;

/// <summary>
/// Finds the entries of int or long keys that lie close together, as ids do, by their distance from the lowest. It is several
/// times smaller than hash slots, so more of it stays in the processor's cache. Its range only grows, since the keys that it
/// covers are left out of the slots.
/// </summary>
/// <param name="isSet">Only presence is asked, so a key takes one bit, and every key that is present is found at entry 0.</param>
internal sealed class DenseIndex<TKey, TState>(KeyTable<TKey, TState> table, Reservation reservation, bool isSet) : IDisposable
{
    private const int MaxCellsForEachKey = 16;
    private const int MaxCells = 1 << 28;
    private const int KeysInACell = 32;

    /// <summary>An int, and the quarter by which a rented array may be longer.</summary>
    private const int BytesForEachCell = 5;

    /// <summary>An entry's index plus one, or the bits of 32 keys.</summary>
    private int[] cells = [];

    private long lowest;
    private ulong range;
    private int nextReview;
    private bool hasStrays = true;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Covers(TKey key) => OffsetOf(key) < range;

    /// <returns>The entry of a key that is covered, or -1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(TKey key)
    {
        var offset = OffsetOf(key);
        return (isSet ? (cells[offset / KeysInACell] >> (int)offset) & 1 : cells[offset]) - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(TKey key, int entry)
    {
        var offset = OffsetOf(key);
        if (isSet)
        {
            cells[offset / KeysInACell] |= 1 << (int)offset;
        }
        else
        {
            cells[offset] = entry + 1;
        }
    }

    /// <summary>Starts loading the cells of these rows' keys.</summary>
    /// <returns>How many of the keys are covered.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Prepare(ReadOnlySpan<Keyed<TKey, TState>> rows)
    {
        if (hasStrays && table.Count >= nextReview)
        {
            Review();
        }

        var (covered, shift) = (0, isSet ? BitOperations.Log2(KeysInACell) : 0);
        foreach (ref readonly var row in range == 0 ? [] : rows)
        {
            if (Covers(row.Key))
            {
                Prefetch.Item(ref cells[OffsetOf(row.Key) >> shift]);
                covered++;
            }
        }

        hasStrays |= covered < rows.Length;
        return covered;
    }

    /// <summary>Finds the entries of the keys that are covered, and starts loading them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Locate(ReadOnlySpan<Keyed<TKey, TState>> rows, Span<int> found)
    {
        var entries = table.Entries;
        for (var i = 0; i < rows.Length; i++)
        {
            if (Covers(rows[i].Key))
            {
                found[i] = Find(rows[i].Key);
                Prefetch.Item(ref entries[Math.Max(0, found[i])].Value);
            }
        }
    }

    public void Dispose()
    {
        Recycler<int>.Return(cells);
        (cells, range) = ([], 0);
        reservation.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long ValueOf(TKey key) => typeof(TKey) == typeof(int) ? (int)(object)key! : (long)(object)key!;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong OffsetOf(TKey key) => (ulong)(ValueOf(key) - lowest);

    /// <summary>Covers all the keys so far, if they are close enough. Doing so only when the table has grown by half keeps the cost linear.</summary>
    private void Review()
    {
        var entries = table.Entries.AsSpan(0, table.Count);
        (nextReview, hasStrays) = (entries.Length + (entries.Length / 2) + 1, false);
        var (min, max) = range == 0 ? (long.MaxValue, long.MinValue) : (lowest, lowest + (long)range - 1);
        foreach (ref var entry in entries)
        {
            (min, max) = (Math.Min(min, ValueOf(entry.Key)), Math.Max(max, ValueOf(entry.Key)));
        }

        // Keys that have left the range on one side, as ascending ids do, are given as much room again on that side.
        var width = (Int128)max - min + 1;
        var below = range != 0 && min < lowest ? width : width / 64;
        var above = range != 0 && max >= lowest + (long)range ? width : width / 64;
        var keysInACell = isSet ? KeysInACell : 1;
        var length = ((below + width + above) / keysInACell) + 1;
        if (entries.IsEmpty || length > Math.Min(MaxCells, (long)MaxCellsForEachKey * entries.Length)
            || min - below < long.MinValue || max + above + keysInACell >= long.MaxValue || !reservation.TryCover((long)length * BytesForEachCell))
        {
            return;
        }

        Recycler<int>.Return(cells);
        (cells, lowest, range) = (Recycler<int>.RentAtLeast((int)length), (long)(min - below), (ulong)(length * keysInACell));
        Array.Clear(cells, 0, (int)length);
        for (var i = 0; i < entries.Length; i++)
        {
            Add(entries[i].Key, i);
        }
    }
}
