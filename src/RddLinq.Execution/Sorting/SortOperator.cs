using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sorting;

/// <summary>
/// Stores the input while sampling it, divides it into ranges of keys, and sorts each range in a task of its own. Ties stay
/// together and arrive in their first order, so the sort is stable.
/// </summary>
/// <param name="stage">The stage of <paramref name="input"/>.</param>
internal sealed class SortOperator<T>(Operator<T> input, SortShape<T> shape, int stage) : Operator<T>
{
    private const int RowsPerRange = 32 * Batches.Size;
    private const int MaxRanges = 256;

    public override IEnumerable<Partition<T>> Partitions(StageScope scope)
    {
        var order = shape.Bind(scope);
        var stored = StoredStage.Run(
            scope, stage, run => input.Partitions(run).Map((part, index) => new CopyPartition<T>(part, 2 * MaxRanges, SampleBytes(index))));
        var total = stored.Rows;
        if (total < RowsPerRange / 4)
        {
            return new Partition<T>[] { new SortPartition<T>(new BucketPartition<T>(stored.Outputs, 0), order, total) };
        }

        var router = RangeRouter<T>.FromSamples(
            stored.Outputs, (int)Math.Max(scope.Parallelism, Math.Min(MaxRanges, total / RowsPerRange)), order, scope.Cancellation);

        // Few writers keep the blocks large, however many partitions the input had.
        var ranges = StoredStage.Run(scope, stage + 1, _ => stored.Outputs.Chunk((stored.Outputs.Count + scope.Parallelism - 1) / scope.Parallelism)
            .Select(Partition<StoredOutput> (outputs) => new ScatterPartition<T>(new BucketPartition<T>(outputs, 0), router)).ToArray());
        stored.Release();
        return ranges.ByBucket<T>(router.BucketCount)
            .Map((range, index) => new SortPartition<T>(range, order, ranges.Outputs.Sum(output => output.Rows[index])));
    }

    /// <summary>Later partitions get less, so that the samples of a stream of any length stay small.</summary>
    private static long SampleBytes(int partition) => (2 << 20) / (4L + partition);
}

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

    public override void Route(ReadOnlySpan<T> rows, long firstRow, Span<int> buckets)
    {
        for (var i = 0; i < rows.Length; i++)
        {
            var prefix = order.Prefixes.Length == 0 ? 0 : order.Prefix(0, in rows[i]);
            var range = CountBelow(prefix);
            buckets[i] = range < prefixes.Length && prefixes[range] == prefix ? SettleTie(range, in rows[i]) : range;
        }
    }

    /// <summary>A binary search without branches, since no predictor can guess these.</summary>
    private int CountBelow(ulong prefix)
    {
        var low = 0;
        for (var length = prefixes.Length; length > 0; length /= 2)
        {
            low += (length - (length / 2)) & -(prefixes[low + (length / 2)] < prefix ? 1 : 0);
        }

        return low;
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
