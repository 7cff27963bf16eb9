using System.Buffers;
using RddLinq.Formats.Compression;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>Frames serialised keys and values as Hadoop's writer does, in whichever mode the header says.</summary>
internal sealed class RecordWriter
{
    /// <summary>The bytes between sync entries, outside block mode.</summary>
    public const int SyncInterval = 102_400;

    private const int BlockBytes = 1_000_000;

    private readonly Stream output;
    private readonly SequenceHeader header;
    private readonly ArrayBufferWriter<byte> frame = new();
    private readonly ArrayBufferWriter<byte> keyLengths = new(), keys = new(), valueLengths = new(), values = new();
    private readonly BlockCompressor compressor;
    private long sinceSync;
    private int inBlock;

    public RecordWriter(Stream output, SequenceHeader header, BlockCompressor compressor)
    {
        (this.output, this.header, this.compressor) = (output, header, compressor);
        header.Write(frame);
        Emit();
    }

    public void Write(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        if (header.HasBlocks)
        {
            AddToBlock(key, value);
            return;
        }

        if (sinceSync >= SyncInterval)
        {
            output.Write(header.SyncEntry);
            sinceSync = 0;
        }

        var stored = compressor.Compress(value, header.Codec);
        frame.PutBigEndian(checked(key.Length + stored.Length));
        frame.PutBigEndian(key.Length);
        frame.Write(key);
        frame.Write(stored);
        Emit();
    }

    /// <summary>Writes the block that is being gathered, if there is one.</summary>
    public void Flush()
    {
        if (inBlock == 0)
        {
            return;
        }

        frame.Write(header.SyncEntry);
        frame.PutVInt(inBlock);
        foreach (var section in (ReadOnlySpan<ArrayBufferWriter<byte>>)[keyLengths, keys, valueLengths, values])
        {
            var stored = compressor.Compress(section.WrittenSpan, header.Codec);
            frame.PutVInt(stored.Length);
            frame.Write(stored);
            section.ResetWrittenCount();
        }

        inBlock = 0;
        Emit();
    }

    private void AddToBlock(ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        keyLengths.PutVInt(key.Length);
        keys.Write(key);
        valueLengths.PutVInt(value.Length);
        values.Write(value);

        // The count matters only where both are NullWritable, and would never fill a block.
        if (++inBlock == BlockBytes || (long)keys.WrittenCount + values.WrittenCount >= BlockBytes)
        {
            Flush();
        }
    }

    private void Emit()
    {
        output.Write(frame.WrittenSpan);
        sinceSync += frame.WrittenCount;
        frame.ResetWrittenCount();
    }
}
