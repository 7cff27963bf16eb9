using System.Runtime.CompilerServices;
using RddLinq.Execution.Storage;

namespace RddLinq.Execution.Sorting;

/// <summary>Sends a row to the range whose index is the number of bounds below it.</summary>
internal sealed class RangeRouter<T>(T[] bounds, RowOrder<T> order) : Router<T>
{
    private readonly ulong[] prefixes = [.. bounds.Select(bound => order.Prefixes.Length == 0 ? 0 : order.Prefix(0, in bound))];

    public override int BucketCount => bounds.Length + 1;

    public static RangeRouter<T> FromSamples(IReadOnlyList<StoredOutput> outputs, int rangeCount, RowOrder<T> order, CancellationToken cancellation)
    {
        // Each output's samples are thinned to the same rate, so that every sample stands for as many rows.
        var rowsPerSample = Math.Max(1.0, outputs.Sum(output => output.Rows[0]) / (8.0 * rangeCount));
        var samples = new List<T>();
        var due = 0.0;
        foreach (var output in outputs)
        {
            foreach (var sample in (T[])output.Samples!)
            {
                for (due += (double)output.Rows[0] / output.Samples.Length; due >= rowsPerSample; due -= rowsPerSample)
                {
                    samples.Add(sample);
                }
            }
        }

        var sorted = new T[samples.Count];
        new RowSorter<T>([.. samples], order, cancellation).Sort(sorted.Length, sorted);
        return new RangeRouter<T>([.. Enumerable.Range(1, rangeCount - 1).Select(range => sorted[(int)((long)range * sorted.Length / rangeCount)])], order);
    }

    /// <summary>A binary search without branches, which no predictor could guess. All rows take each step together, so that their loads overlap.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Route(ReadOnlySpan<T> rows, long firstRow, Span<int> buckets)
    {
        var limits = prefixes;
        Span<ulong> keys = stackalloc ulong[rows.Length];
        buckets = buckets[..keys.Length];
        buckets.Clear();
        for (var i = 0; order.Prefixes.Length > 0 && i < keys.Length; i++)
        {
            keys[i] = order.Prefix(0, in rows[i]);
        }

        for (var length = limits.Length; length > 0; length /= 2)
        {
            var (half, step) = (length / 2, length - (length / 2));
            for (var i = 0; i < keys.Length; i++)
            {
                buckets[i] += step & -(limits[buckets[i] + half] < keys[i] ? 1 : 0);
            }
        }

        for (var i = 0; i < keys.Length; i++)
        {
            if (buckets[i] < limits.Length && limits[buckets[i]] == keys[i])
            {
                buckets[i] = SettleTie(buckets[i], in rows[i]);
            }
        }
    }

    private int SettleTie(int low, in T row)
    {
        for (var high = bounds.Length; low < high;)
        {
            var middle = (low + high) / 2;
            (low, high) = order.Compare(in bounds[middle], in row) < 0 ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
