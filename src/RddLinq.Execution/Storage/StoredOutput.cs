using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>Names what one attempt at a task stored.</summary>
/// <param name="Owner">Blocks of one owner are released together.</param>
/// <param name="Worker">The process that holds it; null for the driver.</param>
internal readonly record struct BlockId(long Owner, long Serial, string? Worker);

/// <summary>Stored rows are gone or damaged. The scheduler computes them again and retries the task that read them.</summary>
internal sealed class BlockLostException(BlockId block, Exception? cause = null)
    : IOException($"Stored rows of an earlier stage were lost. {cause?.Message}".TrimEnd(), cause)
{
    public BlockId Block => block;
}

/// <summary>Where a task's output is, and how much is in each bucket.</summary>
internal sealed class StoredOutput(BlockId block, long[] rows, long[] bytes)
{
    /// <summary>Changes when the output is computed again, so that partitions that hold this object follow it.</summary>
    public BlockId Block { get => location.Value; set => location = new(value); }

    public IReadOnlyList<long> Rows => rows;

    public IReadOnlyList<long> Bytes => bytes;

    /// <summary>Evenly spaced rows, if the writer took any.</summary>
    public Array? Samples { get; set; }

    /// <summary>What the task's input threw after these rows.</summary>
    public Failure? Failure { get; set; }

    // Boxed, so that a reader never sees half of a change.
    private volatile System.Runtime.CompilerServices.StrongBox<BlockId> location = new(block);

    public IEnumerable<Batch<T>> Read<T>(int bucket, TaskContext task)
    {
        task.Metrics.RowsFetched += rows[bucket];
        return rows[bucket] == 0 ? [] : task.Workspace.Blocks.Read<T>(Block, bucket, task);
    }
}

/// <summary>One bucket of several outputs, end to end.</summary>
internal sealed class BucketPartition<T>(IReadOnlyList<StoredOutput> outputs, int bucket) : Partition<T>
{
    public IReadOnlyList<StoredOutput> Outputs => outputs;

    public override IEnumerable<Batch<T>> Read(TaskContext task) => outputs.SelectMany(output => output.Read<T>(bucket, task));
}
