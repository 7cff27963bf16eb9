using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>A task that acts differently once it can no longer be retried.</summary>
internal interface IHasLastAttempt<T>
{
    Partition<T> LastAttempt { get; }
}

/// <summary>
/// Stores rows that LINQ would have streamed to a consumer that may stop early. If they fail for good, it stores those before
/// the failure and reports that with its output.
/// </summary>
internal sealed class StoreUntilFailure<T>(Partition<T> input, Router<T> router, bool isLastAttempt = false) : Partition<StoredOutput>, IHasLastAttempt<StoredOutput>
{
    public Partition<StoredOutput> LastAttempt => isLastAttempt ? this : new StoreUntilFailure<T>(input, router, isLastAttempt: true);

    public override IEnumerable<Batch<StoredOutput>> Read(TaskContext task)
    {
        var watched = new Watched(input);
        foreach (var batch in new ScatterPartition<T>(isLastAttempt ? watched : input, router).Read(task))
        {
            batch.Span[0].Failure = watched.Failure;
            yield return batch;
        }
    }

    private sealed class Watched(Partition<T> input) : Partition<T>
    {
        public Failure? Failure { get; private set; }

        public override IEnumerable<Batch<T>> Read(TaskContext task)
        {
            using var source = input.Read(task).GetEnumerator();
            while (TryMoveNext(source, task.Cancellation))
            {
                yield return source.Current;
            }
        }

        private bool TryMoveNext(IEnumerator<Batch<T>> source, CancellationToken cancellation)
        {
            try
            {
                return source.MoveNext();
            }
            catch (Exception error) when (Failure.CanWait(error, cancellation))
            {
                Failure = new Failure(error);
                return false;
            }
        }
    }
}
