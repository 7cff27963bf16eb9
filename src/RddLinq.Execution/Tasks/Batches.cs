using System.Runtime.ExceptionServices;
using RddLinq.Execution.Serialization;

namespace RddLinq.Execution.Tasks;

/// <summary>Converts between rows and batches of rows.</summary>
internal static class Batches
{
    /// <summary>Enough rows to hide the cost of a call, few enough to stay in the processor's cache.</summary>
    public const int Size = 1024;

    /// <summary>Rows that hold large objects are passed on in smaller batches.</summary>
    public const int MaxHeldBytes = 1 << 20;

    /// <summary>Whether batches of such rows may grow.</summary>
    public static bool AreLight<T>(T[] rows, KeptTypes kept) => RowSize<T>.Held(rows, kept) < MaxHeldBytes;

    public static IEnumerable<T> Rows<T>(this IEnumerable<Batch<T>> batches)
    {
        foreach (var batch in batches)
        {
            for (var i = 0; i < batch.Count; i++)
            {
                yield return batch.Rows[batch.Start + i];
            }
        }
    }

    /// <summary>
    /// Batches start at one row and grow, so an early exit reads little. Rows that came before an exception are delivered
    /// before it.
    /// </summary>
    public static IEnumerable<Batch<T>> InBatches<T>(this IEnumerable<T> rows, int maxSize = Size)
    {
        using var source = rows.GetEnumerator();
        var buffer = new T[1];
        while (true)
        {
            var count = Fill(source, buffer, out var failure);
            yield return new Batch<T>(buffer, 0, count);
            failure?.Throw();
            if (count < buffer.Length)
            {
                yield break;
            }

            if (buffer.Length < maxSize && AreLight(buffer, TaskContext.Current?.Kept ?? KeptTypes.None))
            {
                buffer = new T[Math.Min(maxSize, buffer.Length * 2)];
            }
        }
    }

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

    /// <summary>Fills <paramref name="buffer"/> until it is full, the rows end or they throw.</summary>
    public static int Fill<T>(IEnumerator<T> source, Span<T> buffer, out ExceptionDispatchInfo? failure, CancellationToken cancellation = default)
    {
        var count = 0;
        failure = null;
        try
        {
            while (count < buffer.Length && source.MoveNext())
            {
                buffer[count] = source.Current;
                count++;
                cancellation.ThrowIfCancellationRequested();
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        return count;
    }
}
