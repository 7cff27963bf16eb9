using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;

namespace RddLinq.Formats.Text;

/// <summary>A scan whose partitions are all known when it is opened.</summary>
internal sealed class ListedScan<T>(IReadOnlyList<Partition<T>> partitions, long estimatedRows) : RowScan<T>
{
    public override long? EstimatedRows => estimatedRows;

    public override int PartitionCount => partitions.Count;

    public override IEnumerable<Partition<T>> Partitions() => partitions;
}

/// <summary>The same, for a format that yields columns.</summary>
internal sealed class ListedTableScan(TableShape shape, int count, long estimatedRows, Func<int[], IEnumerable<Partition<ColumnBatch>>> partitionsOf) : TableScan
{
    public override TableShape Shape => shape;

    public override long? EstimatedRows => estimatedRows;

    public override int PartitionCount => count;

    public override IEnumerable<Partition<ColumnBatch>> Partitions(IReadOnlyList<int> fields, IReadOnlyList<FieldBound> bounds) => partitionsOf([.. fields]);
}
