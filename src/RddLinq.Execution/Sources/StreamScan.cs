using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sources;

/// <summary>A scan of rows that can only be read in order.</summary>
internal abstract class StreamScan<T>(int partitionCount) : StageScan<T>
{
    public override long? EstimatedRows => null;

    public override int PartitionCount => partitionCount;

    public override bool IsStream => true;

    public override IEnumerable<Partition<T>> Partitions(StageScope scope, int stage, bool exact) =>
        exact ? Layouts.Slice(scope, stage, run => Chunks.Of(Read(run), run), partitionCount) : Chunks.Of(Read(scope), scope);

    protected abstract IEnumerable<Batch<T>> Read(StageScope scope);
}
