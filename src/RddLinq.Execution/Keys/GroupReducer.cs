using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>
/// Builds whole groups. It numbers the keys and counts their rows first, so it can then build as many groups at a time as
/// fit in memory, each at its exact size, and leave the large ones on disk when memory is short.
/// </summary>
internal sealed class GroupReducer<TKey, TElement>(KeyEquality<TKey> equality) : KeyedReducer<TKey, TElement, IGrouping<TKey, TElement>>(equality)
{
    private const int MinBytesAtATime = 16 << 10;

    /// <summary>Whatever merges groups from disk holds one of each run, so that many must fit together.</summary>
    private const int GroupsInAShare = 128;

    protected override IEnumerable<Batch<Keyed<TKey, IGrouping<TKey, TElement>>>> ReduceWhatFits(
        IEnumerable<Batch<Keyed<TKey, TElement>>> rows, ReducePass<TKey, TElement, IGrouping<TKey, TElement>> pass)
    {
        var task = pass.Task;
        Overflow<TKey, TElement> overflow = pass.SetAside;
        using var table = new KeyTable<TKey, GroupInfo>(task, pass.MinimumKeys);
        using var numbered = new RowStore<(int Group, TElement Element)>(task);
        var keys = Equality.Compile();
        foreach (var batch in rows)
        {
            task.Cancellation.ThrowIfCancellationRequested();
            Number(batch.Span, table, in keys, numbered, overflow);
        }

        numbered.Seal();
        var bytesPerRow = Math.Max(1, numbered.BytesIn(0) / Math.Max(1, numbered.RowsIn(0)));
        var rowsAtATime = RowsIn(task.Workspace.Memory.Share);
        var largestGroup = RowsIn(task.Workspace.Memory.Share / GroupsInAShare);
        var mustDivide = numbered.RowsIn(0) > rowsAtATime
            || (task.HasReadSpill && table.Entries.Take(table.Count).Any(entry => entry.Value.Rows > largestGroup));
        using var ranges = mustDivide ? new RowStore<(int Group, TElement Element)>(task, bucketCount: 0) : null;
        var huge = ranges is null ? null : Divide(table, numbered, ranges, rowsAtATime, largestGroup, task);
        using var reservation = task.Reserve();
        for (int first = 0, end; first < table.Count; first = end)
        {
            var info = table.Entries[first].Value;
            end = first + 1;
            if (info.IsHuge)
            {
                yield return new([Row(table, first, new SpilledGrouping<TKey, TElement>(table.Entries[first].Key, huge!, info.Bucket))]);
                continue;
            }

            while (end < table.Count && table.Entries[end].Value is { IsHuge: false } next && next.Bucket == info.Bucket)
            {
                end++;
            }

            var source = ranges ?? numbered;
            reservation.Set(source.BytesIn(info.Bucket));
            foreach (var batch in Build(table, first, end, source.Read(info.Bucket, task.Cancellation)).InBatches())
            {
                yield return batch;
            }
        }

        long RowsIn(long bytes) => Math.Clamp(Math.Max(bytes, MinBytesAtATime) / bytesPerRow, 1, Array.MaxLength);
    }

    private static void Number(
        ReadOnlySpan<Keyed<TKey, TElement>> rows, KeyTable<TKey, GroupInfo> table, in KeyFunctions<TKey> keys,
        RowStore<(int, TElement)> numbered, Overflow<TKey, TElement> overflow)
    {
        foreach (ref readonly var row in rows)
        {
            var hash = keys.Hash(in row.Key);
            var group = table.Find(hash, in row.Key, in keys);
            if (group < 0 && (group = table.TryAdd(hash, in row.Key, row.Position)) < 0)
            {
                overflow(hash, in row);
                continue;
            }

            table.Entries[group].Value.Rows++;
            numbered.Add(0, (group, row.Value));
        }
    }

    /// <summary>Sends the rows of consecutive groups that fit together to one bucket of <paramref name="ranges"/>.</summary>
    /// <returns>The groups that do not fit, a bucket each. It outlives the job, because the caller may be handed them.</returns>
    private static RowStore<TElement> Divide(
        KeyTable<TKey, GroupInfo> table, RowStore<(int Group, TElement Element)> numbered, RowStore<(int, TElement)> ranges,
        long rowsAtATime, long largestGroup, TaskContext task)
    {
        var huge = new RowStore<TElement>(task, bucketCount: 0) { IsForCaller = true };
        long room = 0;
        foreach (ref var entry in table.Entries.AsSpan(0, table.Count))
        {
            ref var info = ref entry.Value;
            info.IsHuge = info.Rows > largestGroup;
            info.Bucket = info.IsHuge ? huge.AddBucket() : info.Rows > room ? ranges.AddBucket() : ranges.BucketCount - 1;
            room = info.IsHuge ? 0 : (info.Rows > room ? rowsAtATime : room) - info.Rows;
        }

        try
        {
            foreach (var row in numbered.Read(0, task.Cancellation).Rows())
            {
                var info = table.Entries[row.Group].Value;
                if (info.IsHuge)
                {
                    huge.Add(info.Bucket, in row.Element);
                }
                else
                {
                    ranges.Add(info.Bucket, in row);
                }
            }

            numbered.Dispose();
            ranges.Seal();
            huge.SealForCaller(task);
            return huge;
        }
        catch
        {
            huge.Dispose();
            throw;
        }
    }

    private static IEnumerable<Keyed<TKey, IGrouping<TKey, TElement>>> Build(
        KeyTable<TKey, GroupInfo> table, int first, int end, IEnumerable<Batch<(int Group, TElement Element)>> rows)
    {
        var groups = new (TElement[]? Elements, int Filled)[end - first];
        foreach (var batch in rows)
        {
            foreach (ref readonly var row in batch.Span)
            {
                ref var group = ref groups[row.Group - first];
                (group.Elements ??= new TElement[table.Entries[row.Group].Value.Rows])[group.Filled++] = row.Element;
            }
        }

        return groups.Select((group, i) => Row(table, first + i, new Grouping<TKey, TElement>(table.Entries[first + i].Key, group.Elements!)));
    }

    private static Keyed<TKey, IGrouping<TKey, TElement>> Row(KeyTable<TKey, GroupInfo> table, int index, IGrouping<TKey, TElement> group) =>
        new(table.Entries[index].Position, group.Key, group);

    private struct GroupInfo
    {
        public long Rows;
        public int Bucket;
        public bool IsHuge;
    }
}
