namespace RddLinq.Execution.Tasks;

/// <summary>Several partitions end to end.</summary>
internal sealed class ChainPartition<T>(IReadOnlyList<Partition<T>> inputs) : Partition<T>
{
    public override IEnumerable<Batch<T>> Read(TaskContext task) => inputs.SelectMany(input => input.Read(task));
}
