using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>
/// Stores rows that LINQ would have streamed to a consumer that may stop early. If they fail for good, it stores those before
/// the failure and reports that with its output.
/// </summary>
internal sealed class StoreUntilFailure<T>(Partition<T> input, Router<T> router, bool isLastAttempt = false) : Partition<StoredOutput>,
IHasLastAttempt<StoredOutput>
{
    public Partition<StoredOutput> LastAttempt => isLastAttempt ? this : new StoreUntilFailure<T>(input, router, isLastAttempt: true);

    public override IEnumerable<Batch<StoredOutput>> Read(TaskContext task)
    {
        var trap = new FailureTrap(task.Cancellation);
        foreach (var batch in new ScatterPartition<T>(isLastAttempt ? new Trapped(input, trap) : input, router).Read(task))
        {
            batch.Span[0].Failure = trap.Failure;
            yield return batch;
        }
    }

    private sealed class Trapped(Partition<T> input, FailureTrap trap) : Partition<T>
    {
        public override IEnumerable<Batch<T>> Read(TaskContext task) => trap.UntilFailure(input.Read(task));
    }
}
