using RddLinq.Execution.Tasks;

namespace RddLinq.Rdd.Steps;

/// <summary>What a task does to one partition's rows. It may be sent to a worker, so it captures only plain data.</summary>
internal delegate IEnumerable<Batch<TOut>> Transform<TIn, TOut>(IEnumerable<Batch<TIn>> rows, int index, TaskContext task);

internal sealed class TransformedPartition<TIn, TOut>(Partition<TIn> input, int index, Transform<TIn, TOut> transform) : Partition<TOut>
{
    public override IEnumerable<Batch<TOut>> Read(TaskContext task) => transform(input.ReadGuarded(task), index, task);
}
