using System.Runtime.CompilerServices;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>Where a task's output is, and how much is in each bucket.</summary>
internal sealed class StoredOutput(BlockId block, long[] rows, long[] bytes)
{
    // Boxed, so that a reader never sees half of a change.
    private volatile StrongBox<BlockId> location = new(block);

    /// <summary>Changes when the output is computed again, so that partitions that hold this object follow it.</summary>
    public BlockId Block { get => location.Value; set => location = new(value); }

    public IReadOnlyList<long> Rows => rows;

    public IReadOnlyList<long> Bytes => bytes;

    /// <summary>Evenly spaced rows, if the writer took any.</summary>
    public Array? Samples { get; set; }

    /// <summary>What the task held back instead of throwing it.</summary>
    public Failure? Failure { get; set; }

    public IEnumerable<Batch<T>> Read<T>(int bucket, TaskContext task)
    {
        task.Metrics.RowsFetched += rows[bucket];
        return rows[bucket] == 0 ? [] : task.Workspace.Blocks.Read<T>(Block, bucket, task);
    }
}
