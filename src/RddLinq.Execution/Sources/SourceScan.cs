using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sources;

/// <summary>A source as one execution sees it.</summary>
internal abstract class SourceScan
{
    /// <summary>A cheap guess that guides join order; null when there is none.</summary>
    public abstract long? EstimatedRows { get; }

    public abstract int PartitionCount { get; }

    /// <summary>It may never end, and its rows cannot be counted or divided without reading them.</summary>
    public virtual bool IsStream => false;
}

/// <summary>A scan that yields whole rows, cut to suit the stage that reads them.</summary>
internal abstract class StageScan<T> : SourceScan
{
    /// <param name="exact">An RDD operator will see the partitions, so there must be <see cref="SourceScan.PartitionCount"/> of them.</param>
    public abstract IEnumerable<Partition<T>> Partitions(StageScope scope, int stage, bool exact);
}

/// <summary>A scan of whole rows whose partitions are always the same.</summary>
internal abstract class RowScan<T> : StageScan<T>
{
    /// <summary>The same rows in partitions that keep all cores busy to the end, for a reader that does not see the layout.</summary>
    public virtual IReadOnlyList<Partition<T>>? Balanced => null;

    public sealed override IEnumerable<Partition<T>> Partitions(StageScope scope, int stage, bool exact) => Partitions();

    public abstract IEnumerable<Partition<T>> Partitions();
}

/// <summary>A scan that yields columns, so that the optimizer can leave some out and build no row objects.</summary>
internal abstract class TableScan : SourceScan
{
    /// <summary>Plans are cached on this object's identity, so equal shapes must be the same instance.</summary>
    public abstract TableShape Shape { get; }

    /// <summary>Whether <see cref="FieldBound"/>s let it skip data, which plans then show.</summary>
    public virtual bool UsesBounds => false;

    /// <summary>Always <see cref="SourceScan.PartitionCount"/> partitions, whatever is asked for.</summary>
    /// <param name="fields">Ascending indexes into <see cref="TableShape.Fields"/>; none when rows are only counted.</param>
    /// <param name="bounds">What every wanted row satisfies. The query still checks each row.</param>
    public abstract IEnumerable<Partition<ColumnBatch>> Partitions(IReadOnlyList<int> fields, IReadOnlyList<FieldBound> bounds);
}
