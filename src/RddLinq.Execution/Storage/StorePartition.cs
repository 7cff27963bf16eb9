using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>A task that stores rows for a later stage. Its one result row says where they are.</summary>
internal abstract class StorePartition<T> : Partition<StoredOutput>
{
    public sealed override IEnumerable<Batch<StoredOutput>> Read(TaskContext task)
    {
        RowStore<T>? rows = null;
        StoredOutput output;
        try
        {
            var samples = Write(task, bucketCount => rows = new RowStore<T>(task, bucketCount));
            output = task.Workspace.Blocks.Publish(rows!, task);
            (output.Samples, output.Failure) = (samples, task.HeldBack);
        }
        catch
        {
            rows?.Dispose();
            throw;
        }

        yield return new Batch<StoredOutput>([output]);
    }

    /// <param name="open">Creates the store, given its bucket count. Call it exactly once.</param>
    /// <returns>Samples of the rows, if the next stage needs them.</returns>
    protected abstract T[]? Write(TaskContext task, Func<int, RowStore<T>> open);
}
