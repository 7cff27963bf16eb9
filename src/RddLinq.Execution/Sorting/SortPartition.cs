using RddLinq.Execution.Memory;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sorting;

/// <summary>Sorts one partition, stably. What does not fit in memory is sorted in runs, which are then merged.</summary>
/// <param name="expectedRows">Saves growing the buffer when the count is known.</param>
internal sealed class SortPartition<T>(Partition<T> input, RowOrder<T> order, long expectedRows = 0) : Partition<T>
{
    private const int MinRunRows = 16;
    private const int MaxRunRows = 1 << 24;
    private const int MaxRunsMerged = 64;

    public override IEnumerable<Batch<T>> Read(TaskContext task)
    {
        using var reservation = task.Reserve();
        var runs = new RowStore<T>(task, bucketCount: 0);
        try
        {
            var bytesPerRow = RowSorter<T>.BytesPerRow;
            var rows = Recycler<T>.RentAtLeast((int)Math.Clamp(Math.Min(expectedRows, task.Workspace.Memory.Share / bytesPerRow), MinRunRows, MaxRunRows));
            var (count, bytes) = (0, 0L);
            foreach (var batch in input.Read(task))
            {
                for (var rest = batch; rest.Count > 0;)
                {
                    var piece = rest.Span[..Math.Min(rest.Count, Math.Max(MinRunRows, count / 8))];
                    if (count + piece.Length > rows.Length)
                    {
                        rows = Recycler<T>.Grow(rows, rows.Length * 2);
                    }

                    piece.CopyTo(rows.AsSpan(count));
                    count += piece.Length;
                    bytes += (piece.Length * bytesPerRow) + RowSize<T>.Held(piece, task.Kept);
                    rest = rest.Slice(piece.Length, rest.Count - piece.Length);
                    if (count >= MaxRunRows || (!reservation.TryCover(bytes) && count >= MinRunRows))
                    {
                        runs.Add(runs.AddBucket(), Sort(ref rows, count, task).Span);
                        Array.Clear(rows);
                        (count, bytes) = (0, 0);
                    }
                }
            }

            var last = Sort(ref rows, count, task);
            var sorted = new ArrayPartition<T>(last).Read(task);
            if (runs.BucketCount > 0)
            {
                if (last.Count > 0)
                {
                    runs.Add(runs.AddBucket(), last.Span);
                }

                (rows, last) = ([], default);
                reservation.Set(0);
                runs = MergeDown(runs, task);
                sorted = Merge(runs, 0, runs.BucketCount, task);
            }

            foreach (var batch in sorted)
            {
                yield return batch;
            }

            Recycler<T>.Return(rows);
        }
        finally
        {
            runs.Dispose();
        }
    }

    private Batch<T> Sort(ref T[] rows, int count, TaskContext task)
    {
        var sorted = Recycler<T>.Rent(rows.Length);
        new RowSorter<T>(rows, order, task.Cancellation).Sort(count, sorted.AsSpan(0, count));
        Recycler<T>.Return(rows);
        return new Batch<T>(rows = sorted, 0, count);
    }

    /// <summary>Merges neighbouring runs until one merge can hold a chunk of each.</summary>
    private RowStore<T> MergeDown(RowStore<T> runs, TaskContext task)
    {
        runs.Seal();
        while (runs.BucketCount > MaxRunsMerged)
        {
            using var shorter = runs;
            runs = new RowStore<T>(task, bucketCount: 0);
            try
            {
                for (var first = 0; first < shorter.BucketCount; first += MaxRunsMerged)
                {
                    runs.AddBucket(Merge(shorter, first, Math.Min(shorter.BucketCount, first + MaxRunsMerged), task));
                }

                runs.Seal();
            }
            catch
            {
                runs.Dispose();
                throw;
            }
        }

        return runs;
    }

    private IEnumerable<Batch<T>> Merge(RowStore<T> runs, int first, int end, TaskContext task)
    {
        BatchCursor<T>[] cursors = [.. Enumerable.Range(first, end - first).Select(run => new BatchCursor<T>(runs.Read(run, task.Cancellation)))];
        var heads = new PriorityQueue<int, int>(Comparer<int>.Create((a, b) =>
            order.Compare(in cursors[a].Rest.Span[0], in cursors[b].Rest.Span[0]) is not 0 and var comparison ? comparison : a - b));
        heads.EnqueueRange(Enumerable.Range(0, cursors.Length).Where(run => cursors[run].TryFill()).Select(run => (run, run)));
        var merged = new T[Math.Clamp(Batches.MaxHeldBytes * runs.RowsIn(first) / runs.BytesIn(first), 1, 256)];
        var count = 0;
        for (var run = heads.Dequeue(); ;)
        {
            task.Cancellation.ThrowIfCancellationRequested();
            merged[count++] = cursors[run].Take(1).Span[0];
            if (cursors[run].TryFill())
            {
                run = heads.EnqueueDequeue(run, run);
            }
            else if (!heads.TryDequeue(out run, out _))
            {
                break;
            }

            if (count == merged.Length)
            {
                yield return new(merged);
                count = 0;
            }
        }

        yield return new(merged, 0, count);
    }
}
