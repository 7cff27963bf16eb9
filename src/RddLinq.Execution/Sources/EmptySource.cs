using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Sources;

/// <summary>No rows, in no partitions.</summary>
internal sealed class EmptySource<T> : Source
{
    public override Type RowType => typeof(T);

    public override string Description => "Empty";

    public override SourceScan Open(int parallelism, CancellationToken cancellation) => new Scan();

    private sealed class Scan : RowScan<T>
    {
        public override long? EstimatedRows => 0;

        public override int PartitionCount => 0;

        public override IEnumerable<Partition<T>> Partitions() => Array.Empty<Partition<T>>();
    }
}
