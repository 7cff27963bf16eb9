using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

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
                bytes += RowSize<T>.Total(samples[^1], task.Kept);
                if (samples.Count == 2 * sampleCount || (bytes > sampleBytes && samples.Count > 1))
                {
                    samples = [.. samples.Where((_, index) => index % 2 == 0)];
                    (stride, bytes) = (stride * 2, bytes / 2);
                }
            }

            store.Add(0, batch.Span);
            if (store.RowsIn(0) > 1)
            {
                // Only the key of a sort's lone row may fail unnoticed.
                task.HeldBack?.Throw();
            }
        }

        return sampleCount > 0 ? [.. samples] : null;
    }
}
