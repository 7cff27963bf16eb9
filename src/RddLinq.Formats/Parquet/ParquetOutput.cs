using RddLinq.Execution.Tasks;
using RddLinq.Formats.Output;
using RddLinq.Formats.Parquet.Encodings;
using RddLinq.Formats.Parquet.Metadata;
using RddLinq.Formats.Parquet.Values;
using RddLinq.Formats.Parquet.Writing;

namespace RddLinq.Formats.Parquet;

/// <summary>Writes rows as a Parquet file, holding one row group in memory at a time.</summary>
internal sealed class ParquetOutput<T> : OutputFormat<T>
{
    private const long LargestGroupBytes = 32 << 20;

    private readonly ParquetSaveOptions options;
    private readonly PageCodec codec;

    /// <summary>Refuses bad options and row types at once, before any query runs.</summary>
    public ParquetOutput(ParquetSaveOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.RowGroupRows);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(options.DecimalPrecision);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.DecimalPrecision, Decimals.MaxPrecision);
        ArgumentOutOfRangeException.ThrowIfNegative(options.DecimalScale);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.DecimalScale, options.DecimalPrecision);
        this.options = options;
        codec = options.Compression switch
        {
            null or CompressionCodec.Snappy => PageCodec.Snappy,
            CompressionCodec.None => PageCodec.None,
            CompressionCodec.Gzip => PageCodec.Gzip,
            CompressionCodec.Zstd => PageCodec.Zstd,
            CompressionCodec.Lz4 => PageCodec.Lz4Raw,
            var other => throw new ArgumentException($"Parquet has no {other} compression. Use Snappy, Zstd, Gzip, Lz4 or None.", nameof(options)),
        };
        new SchemaBuilder(options).ForRows<T>();
    }

    public override string Extension => ".parquet";

    public override bool CompressesItself => true;

    public override void Write(Stream output, IEnumerable<Batch<T>> rows, TaskContext task)
    {
        var schema = new SchemaBuilder(options);
        var shredder = schema.ForRows<T>();
        using var compression = new PageCompression();
        var chunks = new ChunkWriter(output, codec, compression, task.Cancellation);
        var groups = new List<RowGroup>();
        var pending = 0;
        output.Write(Footer.Magic);
        foreach (var row in rows.Rows())
        {
            shredder.Write(row, repetition: 0);
            if (++pending == options.RowGroupRows || shredder.BufferedBytes >= LargestGroupBytes)
            {
                EndGroup();
            }
        }

        if (pending > 0)
        {
            EndGroup();
        }

        new Footer(schema.Root, [.. groups], $"RddLinq version {typeof(Footer).Assembly.GetName().Version?.ToString(3)}").Write(output);

        void EndGroup()
        {
            groups.Add(new RowGroup(pending, Array.ConvertAll(shredder.Buffers, chunks.Flush)));
            pending = 0;
        }
    }
}
