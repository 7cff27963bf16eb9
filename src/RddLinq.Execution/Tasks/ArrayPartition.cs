namespace RddLinq.Execution.Tasks;

/// <summary>Rows that are already in an array.</summary>
internal sealed class ArrayPartition<T>(Batch<T> rows) : Partition<T>
{
    private const int BatchRows = 16 * Batches.Size;

    public Batch<T> Rows => rows;

    public override IEnumerable<Batch<T>> Read(TaskContext task)
    {
        for (var start = 0; start < rows.Count; start += Math.Min(BatchRows, rows.Count - start))
        {
            task.Cancellation.ThrowIfCancellationRequested();
            yield return rows.Slice(start, Math.Min(BatchRows, rows.Count - start));
        }
    }
}
