using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sources;

/// <summary>Cuts a stream of unknown length into partitions, so that tasks can work on it while it is still being read.</summary>
internal static class Chunks
{
    private const int MaxRows = 256 * Batches.Size;
    private const int MaxBytes = 2 << 20;
    private const int CheapRows = 8 * Batches.Size;

    /// <summary>
    /// A streamed consumer gets each batch at once. Otherwise chunks start small, so that a few costly rows still spread over
    /// the cores, and where they are cut depends only on the rows, so that floating-point sums repeat.
    /// </summary>
    public static IEnumerable<Partition<T>> Of<T>(IEnumerable<Batch<T>> batches, StageScope scope)
    {
        using var source = batches.GetEnumerator();
        var chunk = new List<T>();
        var (total, bytes) = (0L, 0L);
        var isPrompt = scope.IsStreamed && !scope.Backend.IsDistributed;
        var smallest = scope.Backend.IsDistributed || scope.Bindings.RowsAreCheap ? CheapRows : 1;
        Failure? failure;
        while (TryMoveNext(source, out failure))
        {
            for (var rest = source.Current; rest.Count > 0;)
            {
                var wanted = (int)Math.Clamp(total / 4, scope.IsStreamed && !isPrompt ? 1 : smallest, MaxRows);
                var count = CountThatFit(rest.Span[..Math.Min(rest.Count, wanted - chunk.Count)], ref bytes, scope.Bindings.Kept);
                chunk.AddRange(rest.Span[..count]);
                rest = rest.Slice(count, rest.Count - count);
                if (chunk.Count == wanted || bytes >= MaxBytes || (isPrompt && rest.Count == 0))
                {
                    yield return new ArrayPartition<T>(new([.. chunk]));
                    (total, bytes) = (total + chunk.Count, 0);
                    chunk.Clear();
                }
            }
        }

        if (chunk.Count > 0)
        {
            yield return new ArrayPartition<T>(new([.. chunk]));
        }

        failure?.Throw();
    }

    private static int CountThatFit<T>(ReadOnlySpan<T> rows, ref long bytes, KeptTypes kept)
    {
        var count = 0;
        while (count < rows.Length && bytes < MaxBytes)
        {
            bytes += RowSize<T>.Total(in rows[count], kept);
            count++;
        }

        return count;
    }

    private static bool TryMoveNext<T>(IEnumerator<T> source, out Failure? failure)
    {
        try
        {
            failure = null;
            return source.MoveNext();
        }
        catch (Exception error)
        {
            failure = new Failure(error);
            return false;
        }
    }
}
