using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>A node of a physical plan. It holds no user data, stays on the driver, and may serve many executions at once.</summary>
internal abstract class Operator
{
    public abstract Type RowType { get; }
}

internal abstract class Operator<T> : Operator
{
    public sealed override Type RowType => typeof(T);

    /// <summary>Runs the stages that this operator waits for, and describes its own partitions.</summary>
    public abstract IEnumerable<Partition<T>> Partitions(StageScope scope);

    /// <summary>Runs this operator as the end of a stage and brings its rows to the driver, in order.</summary>
    /// <param name="streamed">The consumer may stop early, or cannot keep all rows.</param>
    public virtual IEnumerable<Batch<T>> Gather(StageScope scope, int stage, bool streamed) =>
        streamed ? Scheduler.Stream(scope, stage, Partitions) : Scheduler.Drain(scope, stage, Partitions);

    public IEnumerable<Batch<T>> Stream(StageScope scope, int stage) => Gather(scope, stage, streamed: true).Guarded();
}
