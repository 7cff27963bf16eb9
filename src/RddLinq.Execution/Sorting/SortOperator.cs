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
            scope, stage, run => input.Partitions(run).Map((part, index) => new CopyPartition<T>(part, 2 * MaxRanges, SampleBytes(index))),
            collect: outputs => LoneRow.Checked(outputs, stage, scope.Cancellation));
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
