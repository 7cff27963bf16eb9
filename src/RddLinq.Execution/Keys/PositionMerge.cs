using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>
/// Merges runs of rows by position; of equal positions, the earlier run's come first. Positions are nearly consecutive, so
/// it counts rows into place, a stretch at a time, instead of comparing them.
/// </summary>
internal static class PositionMerge
{
    /// <summary>A merge holds a chunk of each run.</summary>
    private const int MaxRuns = 256;

    public static IEnumerable<Batch<Keyed<TKey, TValue>>> Of<TKey, TValue>(RowStore<Keyed<TKey, TValue>> runs, TaskContext task) =>
        Of([.. Enumerable.Range(0, runs.BucketCount).Select(run => runs.Read(run, task.Cancellation))], task);

    public static IEnumerable<Batch<Keyed<TKey, TValue>>> Of<TKey, TValue>(IEnumerable<Batch<Keyed<TKey, TValue>>>[] runs, TaskContext task) =>
        runs.Length <= MaxRuns ? AtOnce(runs) : InSteps(runs, task);

    private static IEnumerable<Batch<Keyed<TKey, TValue>>> InSteps<TKey, TValue>(IEnumerable<Batch<Keyed<TKey, TValue>>>[] runs, TaskContext task)
    {
        using var longer = new RowStore<Keyed<TKey, TValue>>(task, bucketCount: 0);
        foreach (var neighbours in runs.Chunk(MaxRuns))
        {
            longer.AddBucket(AtOnce(neighbours));
        }

        longer.Seal();
        foreach (var batch in Of(longer, task))
        {
            yield return batch;
        }
    }

    private static IEnumerable<Batch<Keyed<TKey, TValue>>> AtOnce<TKey, TValue>(IEnumerable<Batch<Keyed<TKey, TValue>>>[] runs)
    {
        var cursors = new List<BatchCursor<Keyed<TKey, TValue>>>();
        try
        {
            cursors.AddRange(runs.Select(run => new BatchCursor<Keyed<TKey, TValue>>(run)));
            var stretch = new Stretch<TKey, TValue>();
            while (true)
            {
                cursors.RemoveAll(cursor => !cursor.TryFill());
                if (cursors.Count == 0)
                {
                    yield break;
                }

                yield return cursors.Count == 1 ? cursors[0].Take(cursors[0].Rest.Count) : stretch.Next(cursors);
            }
        }
        finally
        {
            cursors.ForEach(cursor => cursor.Dispose());
        }
    }

    private sealed class Stretch<TKey, TValue>
    {
        private const int MaxGap = 16;

        private readonly List<Batch<Keyed<TKey, TValue>>> pieces = [];
        private Keyed<TKey, TValue>[] merged = [];
        private int[] places = [];

        /// <summary>Takes the rows up to the point where the first of the runs' current batches ends.</summary>
        public Batch<Keyed<TKey, TValue>> Next(List<BatchCursor<Keyed<TKey, TValue>>> cursors)
        {
            var limiting = cursors.MinBy(cursor => cursor.Rest.Span[^1].Position)!;
            var (last, first, count) = (limiting.Rest.Span[^1].Position, long.MaxValue, 0);
            var bound = last;
            pieces.Clear();
            foreach (var cursor in cursors)
            {
                first = Math.Min(first, cursor.Rest.Span[0].Position);
                pieces.Add(cursor.Take(CountUpTo(cursor.Rest.Span, bound)));
                count += pieces[^1].Count;

                // The limiting run may go on with the same position, and its rows precede those of later runs.
                bound -= cursor == limiting ? 1 : 0;
            }

            merged = merged.Length < count ? new Keyed<TKey, TValue>[count + (count / 2)] : merged;
            if (last - first < (long)MaxGap * count)
            {
                PlaceByCounting(first, (int)(last - first) + 1);
            }
            else
            {
                PlaceBySorting(count);
            }

            return new(merged, 0, count);
        }

        private static int CountUpTo(ReadOnlySpan<Keyed<TKey, TValue>> rows, long bound)
        {
            var count = 0;
            while (count < rows.Length && rows[count].Position <= bound)
            {
                count++;
            }

            return count;
        }

        private void PlaceByCounting(long first, int range)
        {
            places = places.Length <= range ? new int[range + (range / 2) + 1] : places;
            var starts = places.AsSpan(0, range + 1);
            starts.Clear();
            foreach (var piece in pieces)
            {
                foreach (ref readonly var row in piece.Span)
                {
                    starts[(int)(row.Position - first) + 1]++;
                }
            }

            for (int i = 1, total = 0; i < range; i++)
            {
                starts[i] = total += starts[i];
            }

            foreach (var piece in pieces)
            {
                foreach (ref readonly var row in piece.Span)
                {
                    merged[starts[(int)(row.Position - first)]++] = row;
                }
            }
        }

        private void PlaceBySorting(int count)
        {
            var order = new (long Position, int Arrival)[count];
            var arrival = 0;
            foreach (var piece in pieces)
            {
                piece.Span.CopyTo(merged.AsSpan(arrival));
                foreach (ref readonly var row in piece.Span)
                {
                    order[arrival] = (row.Position, arrival++);
                }
            }

            order.AsSpan().Sort(merged.AsSpan(0, count));
        }
    }
}
