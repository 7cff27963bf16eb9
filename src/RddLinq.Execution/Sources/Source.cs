namespace RddLinq.Execution.Sources;

/// <summary>Where a query's rows come from. Creating one touches nothing; it is opened at each execution.</summary>
internal abstract class Source
{
    public abstract Type RowType { get; }

    /// <summary>How plans show it, such as <c>CsvFile&lt;Route&gt; routes.csv</c>. Fit for snapshots: no folders.</summary>
    public abstract string Description { get; }

    /// <summary>Lists the files and settles everything that all partitions must agree on.</summary>
    /// <returns>A <see cref="RowScan{T}"/> or a <see cref="TableScan"/>.</returns>
    public abstract SourceScan Open(int parallelism, CancellationToken cancellation);
}
