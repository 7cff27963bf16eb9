using RddLinq.Execution.Tasks;

namespace RddLinq.Rdd.Steps;

/// <summary>What a task does to the rows of two partitions. Like a <see cref="Transform{TIn, TOut}"/>, it captures only plain data.</summary>
internal delegate IEnumerable<TOut> PairTransform<TLeft, TRight, TOut>(IEnumerable<TLeft> lefts, IEnumerable<TRight> rights, int index, TaskContext task);

/// <summary>Two partitions that one task reads side by side.</summary>
internal sealed class PairedPartition<TLeft, TRight, TOut>(
    Partition<TLeft> left, Partition<TRight> right, int index, PairTransform<TLeft, TRight, TOut> combine) : Partition<TOut>
{
    public override IEnumerable<Batch<TOut>> Read(TaskContext task) =>
        combine(left.ReadGuarded(task).Rows(), right.ReadGuarded(task).Rows(), index, task).InBatches();
}
