namespace RddLinq.Execution.Tasks;

/// <summary>Part of another partition.</summary>
internal sealed class SlicePartition<T>(Partition<T> input, long skip, long take) : Partition<T>
{
    public override IEnumerable<Batch<T>> Read(TaskContext task) => input.Read(task).Slice(skip, take);
}
