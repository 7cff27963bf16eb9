using System.Linq.Expressions;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sorting;

/// <summary>
/// LINQ's <c>ToList</c> and <c>ToArray</c> compute no key to sort a single row. So the failure of a key is held back, in the task and
/// then in its output, until there is a second row.
/// </summary>
internal static class LoneRow
{
    /// <summary>The key, or a default if its failure is held back.</summary>
    public static Expression Around(Expression key) =>
        Failure.Catch(key, error => Expression.Call(typeof(LoneRow), nameof(TryHold), null, error), Expression.Default(key.Type));

    public static bool TryHold(Exception error)
    {
        if (TaskContext.Current is not { } task || !task.MayHoldBack(error))
        {
            return false;
        }

        task.HeldBack ??= new Failure(error);
        return true;
    }

    /// <summary>The outputs of a sort's first stage, which end in the earliest failure unless they hold just one row.</summary>
    public static IEnumerable<StoredOutput> Checked(IEnumerable<Batch<StoredOutput>> outputs, int stage, CancellationToken cancellation)
    {
        var trap = new FailureTrap(cancellation);
        Failure? held = null;
        long rows = 0;
        foreach (var (partition, output) in trap.UntilFailure(outputs).Rows().Index())
        {
            if (held is null && (held = output.Failure) is not null)
            {
                Failure.Locate(held.Error, stage, partition);
            }

            if ((rows += output.Rows[0]) > 1)
            {
                held?.Throw();
            }

            yield return output;
        }

        if (trap.Failure is { } later)
        {
            (held ?? later).Throw();
        }
    }
}
