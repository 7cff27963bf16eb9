using System.Buffers.Binary;
using System.IO.Hashing;
using RddLinq.Formats.Compression;

namespace RddLinq.Formats.ObjectFiles;

/// <summary>Writes the container of an object file.</summary>
internal sealed class BlockWriter
{
    private readonly Stream output;
    private long offset = Block.FirstOffset;

    public BlockWriter(Stream output)
    {
        this.output = output;
        Span<byte> version = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(version, Block.Version);
        output.Write(Block.Signature);
        output.Write(version);
    }

    public void Write(BlockKind kind, ReadOnlySpan<byte> content, int rowCount = 0, CompressionCodec codec = CompressionCodec.None)
    {
        var stored = codec == CompressionCodec.None ? content : Compress(content, codec);
        var block = new Block(offset, kind, codec, rowCount, content.Length, stored.Length, Crc32.HashToUInt32(stored));
        Span<byte> header = stackalloc byte[Block.HeaderSize];
        block.WriteTo(header);
        output.Write(header);
        output.Write(stored);
        offset = block.End;
    }

    private static ReadOnlySpan<byte> Compress(ReadOnlySpan<byte> content, CompressionCodec codec)
    {
        using var stored = new MemoryStream();
        using (var compressor = Codecs.Compress(stored, codec))
        {
            compressor.Write(content);
        }

        return stored.GetBuffer().AsSpan(0, (int)stored.Length);
    }
}
