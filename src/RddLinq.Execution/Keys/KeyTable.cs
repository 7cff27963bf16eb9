using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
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
internal sealed class KeyTable<TKey, TValue>(TaskContext task, int minimumKeys = 8) : IDisposable
{
    private const int SampleInterval = 256;
    private const int MaxEntries = 1 << 29;

    private readonly Reservation reservation = task.Reserve();
    private readonly bool areKeysFlat = RowSize<TKey>.IsFlat;
    private readonly bool areValuesFlat = RowSize<TValue>.IsFlat;
    private long keyBytes;
    private double bytesPerValue;
    private bool isFull;

    /// <summary>Open addressing. A slot holds a hash above an entry's index plus one; zero is empty.</summary>
    public long[] Slots { get; private set; } = new long[64];

    /// <summary>Always longer than <see cref="Count"/>.</summary>
    public Keyed<TKey, TValue>[] Entries { get; private set; } = new Keyed<TKey, TValue>[8];

    public int Count { get; private set; }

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
        if (isFull || ((Count + 1 == Entries.Length || !areKeysFlat || !areValuesFlat) && (isFull = !TryMakeRoom(in key))))
        {
            return -1;
        }

        ref var entry = ref Entries[Count];
        entry.Position = position;
        entry.Key = key;
        entry.Value = default!;
        Insert(Slots, ((long)hash << 32) | (uint)++Count);
        return Count - 1;
    }

    /// <summary>Starts loading the slots for these hashes, so that their cache misses overlap.</summary>
    public void PrefetchSlots(ReadOnlySpan<int> hashes)
    {
        var slots = Slots;
        foreach (var hash in hashes)
        {
            Prefetch(ref slots[hash & (slots.Length - 1)]);
        }
    }

    /// <summary>Finds the first entry with this hash, and starts loading it.</summary>
    /// <returns>Its index, or -1.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Locate(int hash, bool prefetch)
    {
        var slots = Slots;
        for (var at = hash; ; at++)
        {
            var slot = slots[at & (slots.Length - 1)];
            if (slot == 0 || (int)(slot >> 32) == hash)
            {
                if (prefetch && slot != 0)
                {
                    // An entry may straddle two cache lines.
                    Prefetch(ref Entries[(int)slot - 1].Key);
                    Prefetch(ref Entries[(int)slot - 1].Value);
                }

                return (int)slot - 1;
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Prefetch<T>(ref T item)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(Unsafe.AsPointer(ref item));
        }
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
        var bytes = ((long)capacity * Unsafe.SizeOf<Keyed<TKey, TValue>>()) + ((long)SlotCount(capacity) * sizeof(long)) + keyBytes + (long)(Count * bytesPerValue);
        if (capacity > MaxEntries || (!reservation.TryCover(bytes) && Count >= minimumKeys))
        {
            return false;
        }

        if (capacity > Entries.Length)
        {
            Grow(capacity);
        }

        return true;
    }

    private void Grow(int capacity)
    {
        Entries = Recycler<Keyed<TKey, TValue>>.Grow(Entries, capacity);
        if (SlotCount(capacity) > Slots.Length)
        {
            var slots = Recycler<long>.Rent(SlotCount(capacity));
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
