using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>Holds the rows of a query that lambdas enumerate again and again.</summary>
internal static class SubqueryRows
{
    /// <summary>Reads the rows now. If they fail, only a reader that goes on to that point meets the failure.</summary>
    public static IEnumerable<T> Keep<T>(IEnumerable<Batch<T>> batches, StageScope scope)
    {
        var trap = new FailureTrap(scope.Cancellation);
        var rows = Hold(trap.UntilFailure(batches), scope);
        return trap.Failure is null ? rows : new CutShort<T>(rows, trap.Failure);
    }

    /// <returns>An array that counts against the limit if the rows are as few as a join's table may be, and otherwise rows on disk.</returns>
    private static IEnumerable<T> Hold<T>(IEnumerable<Batch<T>> batches, StageScope scope)
    {
        if (scope.Backend.IsDistributed)
        {
            // They travel with the tasks.
            return batches.Rows().ToArray();
        }

        var task = scope.NewTask();
        using var rows = new RowsForCaller<T>(task);
        foreach (var batch in batches)
        {
            rows.Store.Add(0, batch.Span);
        }

        var isTooLarge = rows.Store.BytesIn(0) > scope.Backend.BroadcastLimit || rows.Store.RowsIn(0) > Array.MaxLength;
        return isTooLarge ? rows.LeaveOnDisk() : rows.ToArray(scope.Own(task.Reserve()));
    }

    private sealed class CutShort<T>(IEnumerable<T> rows, Failure failure) : IEnumerable<T>
    {
        public IEnumerator<T> GetEnumerator()
        {
            foreach (var row in rows)
            {
                yield return row;
            }

            failure.Throw();
        }

        System.Collections.IEnumerator System.Collections.IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
