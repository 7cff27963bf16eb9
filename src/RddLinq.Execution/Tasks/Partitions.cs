namespace RddLinq.Execution.Tasks;

/// <summary>Helpers for sequences of partitions. A list is known in full; any other sequence is produced on demand.</summary>
internal static class Partitions
{
    /// <summary>Like <c>Select</c>, but a list stays a list.</summary>
    public static IEnumerable<Partition<TOut>> Map<TIn, TOut>(this IEnumerable<Partition<TIn>> inputs, Func<Partition<TIn>, int, Partition<TOut>> wrap)
    {
        if (inputs is not IReadOnlyList<Partition<TIn>> list)
        {
            return Expressions.StackGuard.Guarded(inputs).Select(wrap);
        }

        var outputs = new Partition<TOut>[list.Count];
        for (var i = 0; i < outputs.Length; i++)
        {
            outputs[i] = wrap(list[i], i);
        }

        return outputs;
    }

    public static Partition<T>[] Create<T>(int count, Func<int, Partition<T>> create) => [.. Enumerable.Range(0, count).Select(create)];

    /// <summary>Where slice <paramref name="index"/> of <paramref name="count"/> starts, as Spark cuts them.</summary>
    public static long SliceStart(long length, long index, long count) => (long)((Int128)index * length / count);

    /// <summary>The rows from <paramref name="skip"/> on, at most <paramref name="take"/> of them, reading no further than needed.</summary>
    public static IEnumerable<Batch<T>> Slice<T>(this IEnumerable<Batch<T>> batches, long skip, long take)
    {
        if (take <= 0)
        {
            yield break;
        }

        foreach (var batch in batches)
        {
            var skipped = (int)Math.Clamp(skip, 0, batch.Count);
            var taken = (int)Math.Min(take, batch.Count - skipped);
            skip -= skipped;
            take -= taken;
            yield return batch.Slice(skipped, taken);
            if (take == 0)
            {
                yield break;
            }
        }
    }
}

/// <summary>Part of another partition.</summary>
internal sealed class SlicePartition<T>(Partition<T> input, long skip, long take) : Partition<T>
{
    public override IEnumerable<Batch<T>> Read(TaskContext task) => input.Read(task).Slice(skip, take);
}

/// <summary>Several partitions end to end.</summary>
internal sealed class ChainPartition<T>(IReadOnlyList<Partition<T>> inputs) : Partition<T>
{
    public override IEnumerable<Batch<T>> Read(TaskContext task) => inputs.SelectMany(input => input.Read(task));
}

/// <summary>Rows that are already in an array.</summary>
internal sealed class ArrayPartition<T>(Batch<T> rows) : Partition<T>
{
    private const int BatchRows = 16 * Batches.Size;

    public Batch<T> Rows => rows;

    public override IEnumerable<Batch<T>> Read(TaskContext task)
    {
        for (var start = 0; start < rows.Count; start += Math.Min(BatchRows, rows.Count - start))
        {
            task.Cancellation.ThrowIfCancellationRequested();
            yield return rows.Slice(start, Math.Min(BatchRows, rows.Count - start));
        }
    }
}
