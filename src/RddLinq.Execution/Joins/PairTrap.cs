using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Joins;

/// <summary>
/// A divided join tries pairs out of order, and so some that LINQ would have stopped before. A pair whose condition fails therefore
/// counts as a match, and carries the failure to its place in the order.
/// </summary>
/// <param name="goesOn">The rows after a failure are still needed.</param>
internal sealed class PairTrap(TaskContext task, bool goesOn)
{
    private Failure? latest;

    /// <summary>Holds the task's trap, in the loop that probes.</summary>
    public static Slot Slot { get; } = new(typeof(PairTrap), index: -1);

    /// <summary>False once the rest of the rows can be left out, which spares an exception for each.</summary>
    public bool IsOpen { get; private set; } = true;

    public static Expression Around(Expression condition) =>
        Failure.Catch(condition, error => Slot.Call(nameof(TryHold), error), Expression.Constant(true));

    public bool TryHold(Exception error)
    {
        if (!task.MayHoldBack(error))
        {
            return false;
        }

        (latest, IsOpen) = (new Failure(error), goesOn);
        return true;
    }

    /// <summary>The failure of the pair that has just matched, if any.</summary>
    public Failure? Take()
    {
        var failure = latest;
        latest = null;
        return failure;
    }

    /// <summary>Becomes a trap where the task runs.</summary>
    internal sealed record Argument(bool GoesOn) : ITaskArgument
    {
        public object Resolve(TaskContext task, List<IDisposable> owned) => new PairTrap(task, GoesOn);
    }
}
