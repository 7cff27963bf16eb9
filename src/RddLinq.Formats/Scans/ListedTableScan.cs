using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;

namespace RddLinq.Formats.Scans;

/// <summary>A scan of columns whose partitions are all known when it is opened.</summary>
internal sealed class ListedTableScan(
    TableShape shape, int count, long estimatedRows, Func<int[], IEnumerable<Partition<ColumnBatch>>> partitionsOf) : TableScan
{
    public override TableShape Shape => shape;

    public override long? EstimatedRows => estimatedRows;

    public override int PartitionCount => count;

    public override IEnumerable<Partition<ColumnBatch>> Partitions(IReadOnlyList<int> fields, IReadOnlyList<FieldBound> bounds) => partitionsOf([.. fields]);
}
