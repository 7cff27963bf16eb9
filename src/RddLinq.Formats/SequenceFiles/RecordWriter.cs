using System.Buffers;
using RddLinq.Formats.Compression;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>Frames serialised keys and values as Hadoop's writer does, in whichever mode the header says.</summary>
internal sealed class RecordWriter : IDisposable
{
    /// <summary>The bytes between sync entries, outside block mode.</summary>
    public const int SyncInterval = 102_400;

    private const int BlockBytes = 1_000_000;

    private readonly Stream output;
    private readonly SequenceHeader header;
    private readonly ArrayBufferWriter<byte> frame = new();
    private readonly ArrayBufferWriter<byte> keyLengths = new(), keys = new(), valueLengths = new(), values = new();
    private readonly MemoryStream compressed = new();
    private long sinceSync;
    private int inBlock;

    public RecordWriter(Stream output, SequenceHeader header)
    {
        (this.output, this.header) = (output, header);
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

        var stored = header.Codec == CompressionCodec.None ? value : Compress(value);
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
            var stored = Compress(section.WrittenSpan);
            frame.PutVInt(stored.Length);
            frame.Write(stored);
            section.ResetWrittenCount();
        }

        inBlock = 0;
        Emit();
    }

    public void Dispose() => compressed.Dispose();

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

    private ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> bytes)
    {
        compressed.SetLength(0);
        using (var stream = Codecs.Compress(compressed, header.Codec))
        {
            stream.Write(bytes);
        }

        return compressed.GetBuffer().AsSpan(0, (int)compressed.Length);
    }

    private void Emit()
    {
        output.Write(frame.WrittenSpan);
        sinceSync += frame.WrittenCount;
        frame.ResetWrittenCount();
    }
}
