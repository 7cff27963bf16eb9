using System.Buffers;
using System.Security.Cryptography;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Compression;
using RddLinq.Formats.Output;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>Writes pairs as a SequenceFile.</summary>
internal sealed class SequenceFileOutput<TKey, TValue> : OutputFormat<(TKey Key, TValue Value)>
{
    private readonly SequenceFileSaveOptions options;

    /// <summary>Refuses bad options and types at once, before any query runs.</summary>
    public SequenceFileOutput(SequenceFileSaveOptions options)
    {
        this.options = options;
        if (!Enum.IsDefined(Codec) || (options.CompressEachRecord && Codec == CompressionCodec.None))
        {
            throw new ArgumentException($"Set {nameof(options.Compression)} to a codec; it is {Codec}.", nameof(options));
        }

        Writers();
    }

    public override string Extension => "";

    public override bool CompressesItself => true;

    private CompressionCodec Codec => options.Compression ?? CompressionCodec.None;

    public override void Write(Stream output, IEnumerable<Batch<(TKey Key, TValue Value)>> rows, TaskContext task)
    {
        var (keys, values) = Writers();
        var hasBlocks = Codec != CompressionCodec.None && !options.CompressEachRecord;
        var syncEntry = SequenceHeader.SyncEntryOf(RandomNumberGenerator.GetBytes(SequenceHeader.MarkerLength));
        using var compressor = new BlockCompressor(task.Cancellation);
        var records = new RecordWriter(output, new SequenceHeader(keys.ClassName, values.ClassName, Codec, hasBlocks, syncEntry), compressor);
        ArrayBufferWriter<byte> keyBytes = new(), valueBytes = new();
        foreach (var (key, value) in rows.Rows())
        {
            records.Write(Serialise(keys, key, keyBytes, "key"), Serialise(values, value, valueBytes, "value"));
        }

        records.Flush();
    }

    private static ReadOnlySpan<byte> Serialise<T>(WritableWriter<T> writer, T value, ArrayBufferWriter<byte> bytes, string part)
    {
        try
        {
            bytes.ResetWrittenCount();
            writer.Write(bytes, value ?? throw new BadValueException(null, "it cannot hold null"));
            return bytes.WrittenSpan;
        }
        catch (BadValueException error)
        {
            throw new InvalidOperationException($"The {part} '{error.Value}' cannot be written as {writer.ClassName}: {error.Message}.");
        }
    }

    private (WritableWriter<TKey>, WritableWriter<TValue>) Writers() =>
        (WritableWriters.For<TKey>(options.VariableLengthIntegers), WritableWriters.For<TValue>(options.VariableLengthIntegers));
}
