using System.Numerics;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Memory;

namespace RddLinq.Execution.Sorting;

/// <summary>
/// A stable sort in memory. It moves indexes, not rows: by radix on each key that has a prefix, and by comparison for
/// whatever ties remain.
/// </summary>
internal sealed class RowSorter<T>(T[] rows, RowOrder<T> order, CancellationToken cancellation)
{
    private const int InsertionSortRows = 24;
    private const int MaxRadixBits = 11;

    /// <summary>What sorting needs for each row: its place before and after, and two entries.</summary>
    public static long BytesPerRow => 2L * (Unsafe.SizeOf<T>() + Unsafe.SizeOf<Entry>());

    /// <summary>Sorts the first <paramref name="count"/> rows into <paramref name="destination"/>, as many as it holds.</summary>
    public void Sort(int count, Span<T> destination)
    {
        var entries = Recycler<Entry>.RentAtLeast(count);
        var spare = Recycler<Entry>.RentAtLeast(count);
        for (var i = 0; i < count; i++)
        {
            entries[i].Index = i;
        }

        Sort(entries.AsSpan(0, count), spare.AsSpan(0, count), level: 0);
        for (var i = 0; i < destination.Length; i++)
        {
            destination[i] = rows[entries[i].Index];
        }

        Recycler<Entry>.Return(entries);
        Recycler<Entry>.Return(spare);
    }

    private static void InsertionSort(Span<Entry> entries)
    {
        for (var i = 1; i < entries.Length; i++)
        {
            var (entry, at) = (entries[i], i);
            for (; at > 0 && entries[at - 1].Prefix > entry.Prefix; at--)
            {
                entries[at] = entries[at - 1];
            }

            entries[at] = entry;
        }
    }

    private void Sort(Span<Entry> entries, Span<Entry> spare, int level)
    {
        if (level == order.Prefixes.Length)
        {
            if (!order.ArePrefixesComplete)
            {
                MergeSort(entries, spare);
            }

            return;
        }

        foreach (ref var entry in entries)
        {
            entry.Prefix = order.Prefix(level, in rows[entry.Index]);
        }

        RadixSort(entries, spare);
        for (int start = 0, end; start < entries.Length; start = end)
        {
            for (end = start + 1; end < entries.Length && entries[end].Prefix == entries[start].Prefix;)
            {
                end++;
            }

            if (end - start > 1)
            {
                Sort(entries[start..end], spare[start..end], level + 1);
            }
        }
    }

    /// <summary>Divides on the highest bits in which the prefixes differ.</summary>
    private void RadixSort(Span<Entry> entries, Span<Entry> spare)
    {
        if (entries.Length <= InsertionSortRows)
        {
            InsertionSort(entries);
            return;
        }

        cancellation.ThrowIfCancellationRequested();
        var (lowest, highest) = (ulong.MaxValue, ulong.MinValue);
        foreach (ref var entry in entries)
        {
            (lowest, highest) = (Math.Min(lowest, entry.Prefix), Math.Max(highest, entry.Prefix));
        }

        if (lowest == highest)
        {
            return;
        }

        var bits = Math.Min(MaxRadixBits, BitOperations.Log2((uint)entries.Length));
        var shift = Math.Max(0, BitOperations.Log2(highest - lowest) + 1 - bits);
        Span<int> ends = stackalloc int[(1 << bits) + 1];
        foreach (ref var entry in entries)
        {
            ends[(int)((entry.Prefix - lowest) >> shift) + 1]++;
        }

        for (int i = 1, total = 0; i < ends.Length; i++)
        {
            ends[i] = total += ends[i];
        }

        foreach (ref var entry in entries)
        {
            spare[ends[(int)((entry.Prefix - lowest) >> shift)]++] = entry;
        }

        spare.CopyTo(entries);
        for (int bucket = 0, start = 0; shift > 0 && start < entries.Length; start = ends[bucket++])
        {
            if (ends[bucket] - start > 1)
            {
                RadixSort(entries[start..ends[bucket]], spare[start..ends[bucket]]);
            }
        }
    }

    private void MergeSort(Span<Entry> entries, Span<Entry> spare)
    {
        if (entries.Length < 2)
        {
            return;
        }

        var half = entries.Length / 2;
        MergeSort(entries[..half], spare[..half]);
        MergeSort(entries[half..], spare[half..]);
        if (half > 4 && !Precedes(entries[half], entries[half - 1]))
        {
            return;
        }

        entries[..half].CopyTo(spare);
        for (int left = 0, right = half, at = 0; left < half; at++)
        {
            entries[at] = right < entries.Length && Precedes(entries[right], spare[left]) ? entries[right++] : spare[left++];
        }
    }

    private bool Precedes(Entry left, Entry right)
    {
        cancellation.ThrowIfCancellationRequested();
        return order.Compare(in rows[left.Index], in rows[right.Index]) < 0;
    }

    private struct Entry
    {
        public ulong Prefix;
        public int Index;
    }
}
