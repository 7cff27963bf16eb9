using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>
/// Stores rows that LINQ would have streamed to a consumer that may stop early. If they fail for good, it stores those before
/// the failure and reports that with its output.
/// </summary>
internal sealed class StoreUntilFailure<T>(Partition<T> input, Router<T> router) : StorePartition<T>
{
    protected override T[]? Write(TaskContext task, Func<int, RowStore<T>> open)
    {
        var (trap, rows) = (new FailureTrap(task.Cancellation), input.Read(task));
        ScatterPartition<T>.Scatter(task.IsLastAttempt ? trap.UntilFailure(rows) : rows, router, open(router.BucketCount), task.Cancellation);
        task.HeldBack = trap.Failure;
        return null;
    }
}
