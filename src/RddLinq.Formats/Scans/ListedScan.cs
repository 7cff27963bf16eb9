using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;

namespace RddLinq.Formats.Scans;

/// <summary>A scan whose partitions are all known when it is opened.</summary>
internal sealed class ListedScan<T>(IReadOnlyList<Partition<T>> partitions, long estimatedRows) : RowScan<T>
{
    public override long? EstimatedRows => estimatedRows;

    public override int PartitionCount => partitions.Count;

    public override IEnumerable<Partition<T>> Partitions() => partitions;
}
