using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sources;

/// <summary>A scan of rows that can be reached by index, so it can be cut anywhere.</summary>
/// <param name="requested">The partition count that the user asked for, if any.</param>
internal abstract class IndexedScan<T>(long length, int? requested, int parallelism) : StageScan<T>
{
    /// <summary>Below this, waking a second thread costs more than cheap rows do.</summary>
    private const int FewRows = 16 * Batches.Size;

    /// <summary>A streamed consumer takes partitions in order, so they must be short for the tasks to overlap.</summary>
    private const int StreamedRows = 16 * Batches.Size;

    private const int MaxPartitions = 1 << 22;

    public override long? EstimatedRows => length;

    public override int PartitionCount => requested ?? parallelism;

    public override IEnumerable<Partition<T>> Partitions(StageScope scope, int stage, bool exact)
    {
        long count = !exact && requested is null && scope.Bindings.RowsAreCheap && length <= FewRows ? 1 : PartitionCount;
        if (exact || !scope.IsStreamed || length <= count * StreamedRows)
        {
            return Tasks.Partitions.Create((int)count, Slice);
        }

        count = Math.Min(MaxPartitions, length / (scope.Backend.IsDistributed ? 16 * StreamedRows : StreamedRows) + 1);
        return Enumerable.Range(0, (int)count).Select(Slice);

        Partition<T> Slice(int index)
        {
            var start = Tasks.Partitions.SliceStart(length, index, count);
            return Partition(start, Tasks.Partitions.SliceStart(length, index + 1, count) - start, scope);
        }
    }

    protected abstract Partition<T> Partition(long start, long count, StageScope scope);
}
