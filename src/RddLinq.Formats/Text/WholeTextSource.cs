using System.Text;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Paths;
using RddLinq.Formats.Scans;

namespace RddLinq.Formats.Text;

/// <summary>Each file as its path and all its text.</summary>
internal sealed class WholeTextSource(string path, int? minPartitions, TextOptions options) : Source
{
    public override Type RowType => typeof((string, string));

    public override string Description => $"WholeTextFiles {InputPaths.Describe(path)}";

    public override SourceScan Open(int parallelism, CancellationToken cancellation)
    {
        var files = InputPaths.Expand(path, cancellation);
        var size = FileSplit.SizeFor(files, minPartitions ?? parallelism);
        var groups = new List<List<InputFile>>();
        var bytes = 0L;
        foreach (var file in files)
        {
            if (groups.Count == 0 || bytes + file.Length > size)
            {
                groups.Add([]);
                bytes = 0;
            }

            groups[^1].Add(file);
            bytes += file.Length;
        }

        var partitions = groups.Select(group => new FilesPartition([.. group], options.Encoding?.CodePage, options.MaxLineBytes));
        return new ListedScan<(string, string)>([.. partitions], files.Count);
    }

    private sealed class FilesPartition(InputFile[] files, int? codePage, int maxBytes) : Partition<(string, string)>
    {
        public override IEnumerable<Batch<(string, string)>> Read(TaskContext task) =>
            files.Select(file => new Batch<(string, string)>([(file.Path, ReadAll(file, task.Cancellation))]));

        private string ReadAll(InputFile file, CancellationToken cancellation)
        {
            using var blocks = new RecordBlocks(TextSplit.Whole(TextInput.Inspect(file, codePage)), new WholeFile(maxBytes), cancellation);
            var text = Encoding.UTF8.GetString(blocks.Next());

            // A fault is thrown by the call after the one that delivers what came before it.
            blocks.Next();
            return text;
        }
    }

    private sealed class WholeFile(int maxBytes) : RecordFraming(maxBytes, "TextOptions.MaxLineBytes")
    {
        public override string TooLong => $"The file holds more than {MaxBytes} bytes. Read it with TextFile, or raise TextOptions.MaxLineBytes.";

        public override int WholeLength(ReadOnlySpan<byte> text, bool isLast, out FramingFault? fault)
        {
            fault = null;
            return isLast ? text.Length : 0;
        }
    }
}
