using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization;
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
            output.Samples = samples;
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

/// <summary>A task whose output is divided according to the memory that it happened to get.</summary>
internal interface IMemoryDependent
{
    /// <summary>The same task, made to divide its rows as they were in an output that was lost.</summary>
    Partition<StoredOutput> Repeating(StoredOutput lost);
}

/// <summary>Stores a partition as it is, in one bucket.</summary>
/// <param name="sampleCount">Between this many and twice this many evenly spaced rows are reported, or all if there are fewer.</param>
/// <param name="sampleBytes">Samples stay in memory, so fewer are reported if they would take more than this.</param>
internal sealed class CopyPartition<T>(Partition<T> input, int sampleCount = 0, long sampleBytes = 0) : StorePartition<T>
{
    protected override T[]? Write(TaskContext task, Func<int, RowStore<T>> open)
    {
        var store = open(1);
        var samples = new List<T>();
        long stride = 1, bytes = 0;
        foreach (var batch in input.Read(task))
        {
            task.Cancellation.ThrowIfCancellationRequested();
            var before = store.RowsIn(0);
            for (long next; sampleCount > 0 && (next = (samples.Count * stride) - before) < batch.Count;)
            {
                samples.Add(batch.Span[(int)next]);
                bytes += Unsafe.SizeOf<T>() + RowSize<T>.Held(samples[^1], task.Kept);
                if (samples.Count == 2 * sampleCount || (bytes > sampleBytes && samples.Count > 1))
                {
                    samples = [.. samples.Where((_, index) => index % 2 == 0)];
                    (stride, bytes) = (stride * 2, bytes / 2);
                }
            }

            store.Add(0, batch.Span);
        }

        return sampleCount > 0 ? [.. samples] : null;
    }
}

/// <summary>Chooses each row's bucket in a shuffle.</summary>
internal abstract class Router<T>
{
    public abstract int BucketCount { get; }

    /// <param name="firstRow">How many rows of this partition came before these.</param>
    public abstract void Route(ReadOnlySpan<T> rows, long firstRow, Span<int> buckets);
}

/// <summary>The writing half of every shuffle.</summary>
internal sealed class ScatterPartition<T>(Partition<T> input, Router<T> router) : StorePartition<T>
{
    public static void Scatter(IEnumerable<Batch<T>> batches, Router<T> router, RowStore<T> store, CancellationToken cancellation)
    {
        Span<int> buckets = stackalloc int[256];
        long routed = 0;
        foreach (var batch in batches)
        {
            for (var rest = batch.Span; !rest.IsEmpty;)
            {
                cancellation.ThrowIfCancellationRequested();
                var rows = rest[..Math.Min(rest.Length, buckets.Length)];
                router.Route(rows, routed, buckets[..rows.Length]);
                for (var i = 0; i < rows.Length; i++)
                {
                    store.Add(buckets[i], in rows[i]);
                }

                routed += rows.Length;
                rest = rest[rows.Length..];
            }
        }
    }

    protected override T[]? Write(TaskContext task, Func<int, RowStore<T>> open)
    {
        Scatter(input.Read(task), router, open(router.BucketCount), task.Cancellation);
        return null;
    }
}
