using System.Runtime.CompilerServices;
using RddLinq.Execution.Memory;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>Takes a row whose key found no room in a <see cref="KeyTable{TKey, TValue}"/>.</summary>
internal delegate void Overflow<TKey, TValue>(int hash, in Keyed<TKey, TValue> row);

/// <summary>
/// A hash table that keeps its entries in order of first appearance. When memory runs out it takes no more keys, for good,
/// so every key is wholly inside it or wholly outside, and those inside came first.
/// </summary>
/// <param name="minimumKeys">Taken whatever the memory, so that dividing the rest again always makes progress.</param>
internal sealed class KeyTable<TKey, TValue>(TaskContext task, int minimumKeys = 2) : IDisposable
{
    private const int SampleInterval = 256;
    private const int RowsBetweenWeighings = 1024;
    private const int ValuesWeighed = 16;
    private const int MaxEntries = 1 << 29;

    private readonly Reservation reservation = task.Reserve();
    private readonly bool areKeysFlat = RowSize<TKey>.IsFlat;
    private readonly bool areValuesFlat = RowSize<TValue>.IsFlat;
    private int slotsUsed;
    private int slotLimit = 8;
    private long keyBytes;
    private double bytesPerValue;
    private long rowsUnweighed;
    private bool isFull;
    private bool isRestoring;

    /// <summary>Open addressing. A slot holds a hash above an entry's index plus one; zero is empty.</summary>
    public long[] Slots { get; private set; } = new long[64];

    /// <summary>Always longer than <see cref="Count"/>.</summary>
    public Keyed<TKey, TValue>[] Entries { get; private set; } = new Keyed<TKey, TValue>[8];

    public int Count { get; private set; }

    /// <summary>The table also takes keys, whatever the memory, for as long as it stays within both of these.</summary>
    public (int Keys, long Bytes) Guaranteed { get; init; }

    public int MaximumKeys { get; init; } = int.MaxValue;

    public long Bytes => BytesAt(Entries.Length);

    /// <returns>The entry's index, or -1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int hash, in TKey key, in KeyFunctions<TKey> keys)
    {
        var slots = Slots;
        for (var at = hash; ; at++)
        {
            var slot = slots[at & (slots.Length - 1)];
            if (slot == 0 || ((int)(slot >> 32) == hash && keys.Equal(ref Entries[(int)slot - 1].Key, in key)))
            {
                return (int)slot - 1;
            }
        }
    }

    /// <summary>Adds a key that is not there, with a default value.</summary>
    /// <returns>The entry's index, or -1 if the table is full.</returns>
    public int TryAdd(int hash, in TKey key, long position)
    {
        var index = TryAppend(in key, position);
        if (index >= 0)
        {
            if (++slotsUsed == slotLimit)
            {
                GrowSlots();
            }

            Insert(Slots, ((long)hash << 32) | (uint)(index + 1));
        }

        return index;
    }

    /// <summary><see cref="TryAdd"/> for a caller that has its own way to find the key again.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TryAppend(in TKey key, long position)
    {
        if (isFull || ((Count + 1 == Entries.Length || !areKeysFlat || !areValuesFlat) && (isFull = !TryMakeRoom(in key))))
        {
            return -1;
        }

        ref var entry = ref Entries[Count];
        entry.Position = position;
        entry.Key = key;
        entry.Value = default!;
        return Count++;
    }

    /// <summary>Adds an entry that another table shed, whatever the memory: it is a small part of what that one held.</summary>
    public void Restore(int hash, in Keyed<TKey, TValue> entry)
    {
        isRestoring = true;
        var index = TryAdd(hash, in entry.Key, entry.Position);
        Entries[index].Value = entry.Value;
        isRestoring = false;
    }

    /// <summary>Weighs the values now and then, since updates may make them grow, and reserves what they take.</summary>
    /// <param name="rows">How many updates there were since the last call.</param>
    public bool HasOutgrownItsMemory(int rows)
    {
        if (areValuesFlat || Count == 0 || (rowsUnweighed += rows) < RowsBetweenWeighings)
        {
            return false;
        }

        rowsUnweighed = 0;
        if (FitsWhenWeighed(stride: Math.Max(1, Count / ValuesWeighed)) || FitsWhenWeighed(stride: 1))
        {
            return false;
        }

        reservation.Set(Bytes);
        return Count > minimumKeys;
    }

    /// <summary>Gives up all but the first few entries, in order, and takes no more keys.</summary>
    public void Shed(Overflow<TKey, TValue> shed, in KeyFunctions<TKey> keys)
    {
        var (entries, count) = (Entries, Count);
        (Entries, Slots) = (new Keyed<TKey, TValue>[minimumKeys + 1], new long[SlotCount(minimumKeys)]);
        (Count, keyBytes, isFull) = (minimumKeys, keyBytes / count * minimumKeys, true);
        for (var i = 0; i < count; i++)
        {
            var hash = keys.Hash(in entries[i].Key);
            if (i < Count)
            {
                Entries[i] = entries[i];
                Insert(Slots, ((long)hash << 32) | (uint)(i + 1));
            }
            else
            {
                shed(hash, in entries[i]);
                entries[i] = default;
            }
        }

        reservation.Set(Bytes);
    }

    /// <summary>Finds the first entry with each hash, or -1, in a way that lets the cache misses overlap.</summary>
    /// <param name="prefetch">Starts loading those entries.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Locate(ReadOnlySpan<int> hashes, Span<int> found, bool prefetch)
    {
        var (slots, entries) = (Slots, Entries);
        foreach (var hash in hashes)
        {
            Prefetch.Item(ref slots[hash & (slots.Length - 1)]);
        }

        for (var i = 0; i < hashes.Length; i++)
        {
            var at = hashes[i];
            long slot;
            do
            {
                slot = slots[at++ & (slots.Length - 1)];
            }
            while ((int)(slot >> 32) != hashes[i] && slot != 0);

            found[i] = (int)slot - 1;
            if (prefetch && slot != 0)
            {
                // An entry may straddle two cache lines.
                Prefetch.Item(ref entries[(int)slot - 1].Key);
                Prefetch.Item(ref entries[(int)slot - 1].Value);
            }
        }
    }

    public IEnumerable<Batch<Keyed<TKey, TValue>>> Read() => new ArrayPartition<Keyed<TKey, TValue>>(new(Entries, 0, Count)).Read(task);

    public void Dispose()
    {
        Recycler<long>.Return(Slots);
        Recycler<Keyed<TKey, TValue>>.Return(Entries);
        (Slots, Entries, Count) = ([], [], 0);
        reservation.Dispose();
    }

    private static void Insert(long[] slots, long slot)
    {
        var at = (int)(slot >> 32);
        while (slots[at & (slots.Length - 1)] != 0)
        {
            at++;
        }

        slots[at & (slots.Length - 1)] = slot;
    }

    /// <summary>A small table is kept sparse, because there a mispredicted probe costs more than the space.</summary>
    private static int SlotCount(int capacity) => capacity * (capacity <= 1024 ? 8 : 2);

    private long BytesAt(int capacity) =>
        ((long)capacity * Unsafe.SizeOf<Keyed<TKey, TValue>>()) + ((long)SlotCount(capacity) * sizeof(long)) + keyBytes + (long)(Count * bytesPerValue);

    private bool FitsWhenWeighed(int stride)
    {
        var (total, weighed) = (0L, 0);
        for (var i = stride / 2; i < Count; i += stride, weighed++)
        {
            total += RowSize<TValue>.Held(in Entries[i].Value, task.Kept);
        }

        // The margin keeps a full table whose values do not grow from failing on a slightly different estimate.
        bytesPerValue = (double)total / weighed;
        return reservation.TryCover(Bytes) || Bytes <= reservation.Bytes + (reservation.Bytes / 4);
    }

    private bool TryMakeRoom(in TKey key)
    {
        keyBytes += areKeysFlat ? 0 : RowSize<TKey>.Held(in key, task.Kept);
        if (!areValuesFlat && Count > 0 && (Count % SampleInterval == 0 || int.IsPow2(Count)))
        {
            // Values grow after they are added, so they are weighed by looking back at a few.
            var sampled = RowSize<TValue>.Held(in Entries[Count - 1].Value, task.Kept) + RowSize<TValue>.Held(in Entries[Count / 2].Value, task.Kept);
            bytesPerValue = bytesPerValue == 0 ? sampled / 2.0 : (bytesPerValue * 0.75) + (sampled / 8.0);
        }

        var capacity = Count + 1 == Entries.Length ? Entries.Length * 2 : Entries.Length;
        var bytes = BytesAt(capacity);
        var mustTake = Count < minimumKeys || isRestoring || (Count < Guaranteed.Keys && BytesAt(Entries.Length) <= Guaranteed.Bytes);
        if (capacity > MaxEntries || Count >= MaximumKeys || !(reservation.TryCover(bytes) || mustTake))
        {
            return false;
        }

        if (capacity > Entries.Length)
        {
            Entries = Recycler<Keyed<TKey, TValue>>.Grow(Entries, capacity);
        }

        return true;
    }

    private void GrowSlots()
    {
        slotLimit *= 2;
        if (SlotCount(slotLimit) > Slots.Length)
        {
            var slots = Recycler<long>.Rent(SlotCount(slotLimit));
            Array.Clear(slots);
            foreach (var slot in Slots)
            {
                if (slot != 0)
                {
                    Insert(slots, slot);
                }
            }

            Recycler<long>.Return(Slots);
            Slots = slots;
        }
    }
}
