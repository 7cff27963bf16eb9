using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Scheduling;

/// <summary>Runs each task on the thread that asks for its rows.</summary>
internal class LocalBackend(Workspace workspace, int parallelism) : Backend
{
    public override int Parallelism => parallelism;

    public override bool IsDistributed => false;

    public override long BroadcastLimit => workspace.Memory.Limit / 4;

    public override IEnumerable<Batch<T>> Run<T>(Partition<T> partition, TaskContext task) => partition.Read(task);

    public override bool IsAvailable(BlockId block) => workspace.Blocks.Find(block) is not null;

    public override void Release(long owner) => workspace.Blocks.Release(owner);

    public override void Dispose()
    {
    }
}
