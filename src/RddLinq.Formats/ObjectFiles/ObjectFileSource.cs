using System.Text;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.ObjectFiles.Rows;
using RddLinq.Formats.Paths;
using RddLinq.Formats.Scans;

namespace RddLinq.Formats.ObjectFiles;

/// <summary>Reads object files. Opening walks the blocks' headers, so a cut file or a wrong shape fails before any row is read.</summary>
internal sealed class ObjectFileSource<T>(string path, ObjectFileOptions options) : Source
{
    public override Type RowType => typeof(T);

    public override string Description => $"ObjectFile<{TypeNames.Of(typeof(T))}> {InputPaths.Describe(path)}";

    public override SourceScan Open(int parallelism, CancellationToken cancellation)
    {
        var files = InputPaths.Expand(path, cancellation);
        var size = FileSplit.SizeFor(files, parallelism);
        var partitions = files.SelectMany(file => Cut(file, size, cancellation)).ToList();
        return new ListedScan<T>(partitions, partitions.Sum(partition => partition.RowCount));
    }

    /// <summary>A file gives at least one partition, so that saved partitions come back as they were, empty ones too.</summary>
    private List<BlocksPartition> Cut(InputFile file, long size, CancellationToken cancellation)
    {
        using var reader = new BlockReader(file, options.MaxBlockBytes, cancellation);
        var shape = reader.ReadStart();
        try
        {
            RowShape.Check(Encoding.UTF8.GetString(reader.ReadContent(shape).Span), typeof(T));
        }
        catch (InvalidDataException error)
        {
            throw reader.Error(error.Message);
        }

        List<BlocksPartition> partitions = [];
        var (start, end, rows) = (shape.End, shape.End, 0L);
        while (reader.ReadRowsHeader(end) is { } block)
        {
            cancellation.ThrowIfCancellationRequested();
            if (end - start >= size)
            {
                partitions.Add(Partition());
                (start, rows) = (end, 0);
            }

            (end, rows) = (block.End, rows + block.RowCount);
        }

        return [.. partitions, Partition()];

        BlocksPartition Partition() => new(new FileSplit(file, start, end), rows, [typeof(T), .. options.KnownTypes], options.MaxBlockBytes);
    }

    private sealed class BlocksPartition(FileSplit split, long rowCount, Type[] allowed, int maxBlockBytes) : Partition<T>
    {
        public long RowCount => rowCount;

        public override IEnumerable<Batch<T>> Read(TaskContext task)
        {
            using var reader = new BlockReader(split.File, maxBlockBytes, task.Cancellation);
            var policy = new ObjectFilePolicy(allowed);
            T[] rows = [];
            for (var offset = split.Start; offset < split.End;)
            {
                task.Cancellation.ThrowIfCancellationRequested();
                var block = reader.ReadRowsHeader(offset) ?? throw split.File.Changed();
                rows = rows.Length < block.RowCount ? new T[block.RowCount] : rows;
                Decode(reader, block, rows.AsSpan(0, block.RowCount), policy);
                for (var start = 0; start < block.RowCount; start += Batches.Size)
                {
                    yield return new Batch<T>(rows, start, Math.Min(Batches.Size, block.RowCount - start));
                }

                offset = block.End;
            }
        }

        private static void Decode(BlockReader reader, Block block, Span<T> rows, ObjectFilePolicy policy)
        {
            var content = reader.ReadContent(block);
            try
            {
                RowCodec.Decode(content, rows, policy);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // Bad values surface as whatever the constructor of a date, a dictionary or a generic type throws.
                throw reader.Error($"The block at byte {block.Offset} cannot be read. {error.Message}", error);
            }
        }
    }
}
