using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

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
