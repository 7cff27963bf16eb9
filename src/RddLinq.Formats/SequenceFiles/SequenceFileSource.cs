using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;
using RddLinq.Formats.Paths;
using RddLinq.Formats.Scans;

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
        var partitions = files.SelectMany(file => FileSplit.Cut(file, size)).Select(split => new SequenceFilePartition<TKey, TValue>(split, options));
        return new ListedScan<(TKey, TValue)>([.. partitions], files.Sum(file => file.Length) / TypicalRecordBytes);
    }
}
