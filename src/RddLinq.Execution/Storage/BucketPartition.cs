using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>One bucket of several outputs, end to end.</summary>
internal sealed class BucketPartition<T>(IReadOnlyList<StoredOutput> outputs, int bucket) : Partition<T>
{
    public IReadOnlyList<StoredOutput> Outputs => outputs;

    public override IEnumerable<Batch<T>> Read(TaskContext task) => outputs.SelectMany(output => output.Read<T>(bucket, task));
}
