using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;
using RddLinq.Queries;

namespace RddLinq.Rdd.Steps;

/// <summary>What a task does to one partition's rows. It may be sent to a worker, so it captures only plain data.</summary>
internal delegate IEnumerable<Batch<TOut>> Transform<TIn, TOut>(IEnumerable<Batch<TIn>> rows, int index, TaskContext task);

/// <summary>A step that needs no class of its own.</summary>
internal sealed class Step<TOut>(
    string description, Func<StepInputs, StageScope, IEnumerable<Partition<TOut>>> plan,
    StepTraits traits = StepTraits.None, Type? keyType = null) : PartitionStep<TOut>
{
    public override string Description => description;

    public override StepTraits Traits => traits;

    public override Type? KeyType => keyType;

    public override IEnumerable<Partition<TOut>> Partitions(StepInputs inputs, StageScope scope) => plan(inputs, scope);
}

internal sealed class TransformedPartition<TIn, TOut>(Partition<TIn> input, int index, Transform<TIn, TOut> transform) : Partition<TOut>
{
    /// <summary>The input is opened at its first row and under a guard, because an iterative job stacks thousands of these.</summary>
    public static IEnumerable<Batch<TIn>> Open(Partition<TIn> input, TaskContext task)
    {
        foreach (var batch in StackGuard.Run(task, input.Read).Guarded())
        {
            task.Cancellation.ThrowIfCancellationRequested();
            yield return batch;
        }
    }

    public override IEnumerable<Batch<TOut>> Read(TaskContext task) => transform(Open(input, task), index, task);
}

/// <summary>Two partitions that one task reads side by side.</summary>
internal sealed class PairedPartition<TLeft, TRight, TOut>(
    Partition<TLeft> left, Partition<TRight> right, int index,
    Func<IEnumerable<TLeft>, IEnumerable<TRight>, int, TaskContext, IEnumerable<TOut>> combine) : Partition<TOut>
{
    public override IEnumerable<Batch<TOut>> Read(TaskContext task) =>
        combine(TransformedPartition<TLeft, TOut>.Open(left, task).Rows(), TransformedPartition<TRight, TOut>.Open(right, task).Rows(), index, task)
            .InBatches();
}
