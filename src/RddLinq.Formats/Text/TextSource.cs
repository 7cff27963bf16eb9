using System.Text;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Paths;

namespace RddLinq.Formats.Text;

/// <summary>The lines of text files.</summary>
internal sealed class TextSource(string path, int? minPartitions, TextOptions options) : Source
{
    public override Type RowType => typeof(string);

    public override string Description => $"TextFile {InputPaths.Describe(path)}";

    public override SourceScan Open(int parallelism, CancellationToken cancellation)
    {
        var inputs = TextInput.List(path, options.Encoding, cancellation);
        return new Scan(inputs, TextSplit.EstimateLines(inputs), minPartitions, parallelism, options.MaxLineBytes);
    }

    /// <summary>Each layout is cut when it is first asked for.</summary>
    private sealed class Scan(List<TextInput> inputs, long estimatedRows, int? minPartitions, int parallelism, int maxLineBytes) : RowScan<string>
    {
        public override long? EstimatedRows => estimatedRows;

        public override int PartitionCount => AsInHadoop.Length;

        public override IReadOnlyList<Partition<string>>? Balanced =>
            field ??= minPartitions is null ? Cut(FileSplit.BalancedSizeFor(inputs.Select(input => input.File), parallelism)) : null;

        private LinesPartition[] AsInHadoop => field ??= Cut(TextSplit.SizeFor(inputs, minPartitions ?? parallelism));

        public override IEnumerable<Partition<string>> Partitions() => AsInHadoop;

        private LinesPartition[] Cut(long size) =>
            [.. inputs.SelectMany(input => TextSplit.Cut(input, size)).Select(split => new LinesPartition(split, maxLineBytes))];
    }

    private sealed class LinesPartition(TextSplit split, int maxLineBytes) : Partition<string>
    {
        public override IEnumerable<Batch<string>> Read(TaskContext task)
        {
            using var blocks = new RecordBlocks(split, new RecordFraming(maxLineBytes, "TextOptions.MaxLineBytes"), task.Cancellation);
            var lines = new string[Batches.Size];
            while (blocks.Next() is { Count: > 0 } block)
            {
                var encoding = Ascii.IsValid(block) ? Encoding.Latin1 : Encoding.UTF8;
                while (block.Count > 0)
                {
                    yield return new Batch<string>(lines, 0, TakeLines(ref block, encoding, lines));
                }
            }
        }

        private static int TakeLines(ref ArraySegment<byte> block, Encoding encoding, Span<string> lines)
        {
            ReadOnlySpan<byte> text = block;
            var count = 0;
            while (count < lines.Length && !text.IsEmpty)
            {
                lines[count++] = encoding.GetString(Lines.Take(ref text));
            }

            block = block[^text.Length..];
            return count;
        }
    }
}
