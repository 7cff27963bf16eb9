using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>
/// Runs an operator that holds rows on the driver, where no scheduler retries it. If one of its spill files is damaged it starts
/// again: the input that it had read is computed anew, and the rest follows from where it stopped.
/// </summary>
internal static class Restartable
{
    public static IEnumerable<Batch<T>> Run<T>(Operator<T> input, int stage, StageScope scope, Func<IEnumerable<Batch<T>>, IEnumerable<Batch<T>>> transform)
    {
        using var source = input.Stream(scope, stage).GetEnumerator();
        long read = 0, delivered = 0;
        for (var faults = 0; ; faults++)
        {
            using var output = transform(Replay(input, stage, scope, read).Concat(Rest())).Slice(delivered, long.MaxValue).GetEnumerator();
            bool? hasRows;
            while ((hasRows = TryMoveNext(output, mayFault: faults < TaskAttempts<T>.MaxFaults)) == true)
            {
                delivered += output.Current.Count;
                yield return output.Current;
            }

            if (hasRows == false)
            {
                yield break;
            }
        }

        IEnumerable<Batch<T>> Rest()
        {
            while (source.MoveNext())
            {
                read += source.Current.Count;
                yield return source.Current;
            }
        }

        // An error that has ended one of the input's tasks has been retried there, and has ended the input.
        static bool? TryMoveNext(IEnumerator<Batch<T>> output, bool mayFault)
        {
            try
            {
                return output.MoveNext();
            }
            catch (CorruptSpillException error) when (mayFault && !Failure.IsLocated(error))
            {
                return null;
            }
        }
    }

    private static IEnumerable<Batch<T>> Replay<T>(Operator<T> input, int stage, StageScope scope, long count)
    {
        if (count == 0)
        {
            yield break;
        }

        using var recovery = scope.ForRecovery(scope.Cancellation);
        foreach (var batch in input.Stream(recovery, stage).Slice(0, count))
        {
            count -= batch.Count;
            yield return batch;
        }

        if (count > 0)
        {
            throw StoredStage.NotRepeatable(stage);
        }
    }
}
