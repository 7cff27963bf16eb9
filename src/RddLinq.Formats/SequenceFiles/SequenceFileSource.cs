using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Paths;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>The records of Hadoop SequenceFiles.</summary>
internal sealed class SequenceFileSource<TKey, TValue>(string path, int? minPartitions, SequenceFileOptions options) : Source
{
    /// <summary>The format stores no count, so the estimate supposes records of this size.</summary>
    private const int TypicalRecordBytes = 50;

    public override Type RowType => typeof((TKey, TValue));

    public override string Description => $"SequenceFile<{TypeNames.Of(typeof(TKey))}, {TypeNames.Of(typeof(TValue))}> {InputPaths.Describe(path)}";

    public override SourceScan Open(int parallelism, CancellationToken cancellation)
    {
        var files = InputPaths.Expand(path, cancellation);
        var size = FileSplit.SizeFor(files, minPartitions ?? parallelism, smallestSize: RecordWriter.SyncInterval);
        return new Scan([.. files.SelectMany(file => FileSplit.Cut(file, size))], options);
    }

    private sealed class Scan(FileSplit[] splits, SequenceFileOptions options) : RowScan<(TKey, TValue)>
    {
        public override long? EstimatedRows => splits.Sum(split => split.End - split.Start) / TypicalRecordBytes;

        public override int PartitionCount => splits.Length;

        public override IEnumerable<Partition<(TKey, TValue)>> Partitions() => splits.Select(split => new SequenceFilePartition<TKey, TValue>(split, options));
    }
}
