using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>The operators that depend on position, over batches in order.</summary>
internal static class Sequential
{
    public static IEnumerable<Batch<TOut>> Convert<TIn, TOut>(this IEnumerable<Batch<TIn>> batches, Func<TIn, long, TOut> convert)
    {
        TOut[] buffer = [];
        long index = 0;
        foreach (var batch in batches)
        {
            buffer = buffer.Length < batch.Count ? new TOut[batch.Count] : buffer;
            for (var i = 0; i < batch.Count; i++)
            {
                buffer[i] = convert(batch.Rows[batch.Start + i], index++);
            }

            yield return new Batch<TOut>(buffer, 0, batch.Count);
        }
    }

    public static IEnumerable<Batch<(int, T)>> Index<T>(IEnumerable<Batch<T>> batches) => batches.Convert(static (row, index) => (checked((int)index), row));

    /// <summary>Like LINQ, it asks the second input for a row only once the first has one.</summary>
    public static IEnumerable<Batch<(TFirst, TSecond)>> Zip<TFirst, TSecond>(IEnumerable<Batch<TFirst>> first, IEnumerable<Batch<TSecond>> second)
    {
        using var left = new BatchCursor<TFirst>(first);
        using var right = new BatchCursor<TSecond>(second);
        (TFirst, TSecond)[] pairs = [];
        while (left.TryFill() && right.TryFill())
        {
            var count = Math.Min(left.Rest.Count, right.Rest.Count);
            var (a, b) = (left.Take(count), right.Take(count));
            pairs = pairs.Length < count ? new (TFirst, TSecond)[count] : pairs;
            for (var i = 0; i < count; i++)
            {
                pairs[i] = (a.Rows[a.Start + i], b.Rows[b.Start + i]);
            }

            yield return new(pairs, 0, count);
        }
    }

    public static IEnumerable<Batch<T>> TakeWhile<T>(IEnumerable<Batch<T>> batches, Func<T, bool> goesOn)
    {
        foreach (var batch in batches)
        {
            var count = CountWhile(batch, goesOn);
            yield return batch.Slice(0, count);
            if (count < batch.Count)
            {
                yield break;
            }
        }
    }

    public static IEnumerable<Batch<T>> SkipWhile<T>(IEnumerable<Batch<T>> batches, Func<T, bool> goesOn)
    {
        var isSkipping = true;
        foreach (var batch in batches)
        {
            var count = isSkipping ? CountWhile(batch, goesOn) : 0;
            isSkipping &= count == batch.Count;
            yield return batch.Slice(count, batch.Count - count);
        }
    }

    public static IEnumerable<Batch<T>> DefaultIfEmpty<T>(IEnumerable<Batch<T>> batches, T fallback)
    {
        var isEmpty = true;
        foreach (var batch in batches)
        {
            isEmpty &= batch.Count == 0;
            yield return batch;
        }

        if (isEmpty)
        {
            yield return new([fallback]);
        }
    }

    public static IEnumerable<Batch<T[]>> Chunk<T>(IEnumerable<Batch<T>> batches, int size)
    {
        var (open, full) = (new List<T>(), new List<T[]>());
        foreach (var batch in batches)
        {
            for (var rest = batch; rest.Count > 0;)
            {
                var count = Math.Min(rest.Count, size - open.Count);
                open.AddRange(rest.Span[..count]);
                rest = rest.Slice(count, rest.Count - count);
                if (open.Count == size)
                {
                    full.Add([.. open]);
                    open.Clear();
                }
            }

            yield return new([.. full]);
            full.Clear();
        }

        if (open.Count > 0)
        {
            yield return new([[.. open]]);
        }
    }

    /// <summary>Holds back the last <paramref name="count"/> rows; yields either those, at the end, or all the others.</summary>
    public static IEnumerable<Batch<T>> SplitAtLast<T>(IEnumerable<Batch<T>> batches, long count, bool keepLast, TaskContext task)
    {
        using var held = new RowQueue<T>(task);
        foreach (var batch in keepLast && count <= 0 ? [] : batches)
        {
            held.Enqueue(batch.Span);
            while (held.Count > Math.Max(0, count))
            {
                var released = held.Dequeue(held.Count - Math.Max(0, count));
                yield return keepLast ? default : released;
            }
        }

        while (keepLast && held.Count > 0)
        {
            yield return held.Dequeue(held.Count);
        }
    }

    private static int CountWhile<T>(Batch<T> batch, Func<T, bool> goesOn)
    {
        var count = 0;
        while (count < batch.Count && goesOn(batch.Rows[batch.Start + count]))
        {
            count++;
        }

        return count;
    }

    /// <summary>A queue that spills: rows are read from one store while the next is written.</summary>
    private sealed class RowQueue<T>(TaskContext task) : IDisposable
    {
        private RowStore<T> writing = new(task);
        private RowStore<T>? reading;
        private BatchCursor<T>? cursor;

        public long Count { get; private set; }

        public void Enqueue(ReadOnlySpan<T> rows)
        {
            writing.Add(0, rows);
            Count += rows.Length;
        }

        public Batch<T> Dequeue(long most)
        {
            while (cursor?.TryFill() != true)
            {
                reading?.Dispose();
                (reading, writing) = (writing, new RowStore<T>(task));
                reading.Seal();
                cursor = new BatchCursor<T>(reading.Read(0, task.Cancellation));
            }

            var rows = cursor.Take((int)Math.Min(most, cursor.Rest.Count));
            Count -= rows.Count;
            return rows;
        }

        public void Dispose()
        {
            cursor?.Dispose();
            reading?.Dispose();
            writing.Dispose();
        }
    }
}
