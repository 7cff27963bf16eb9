using System.Buffers.Binary;
using System.IO.Hashing;
using RddLinq.Formats.Compression;

namespace RddLinq.Formats.ObjectFiles;

/// <summary>Writes the container of an object file.</summary>
internal sealed class BlockWriter
{
    private readonly Stream output;
    private readonly BlockCompressor compressor;
    private long offset = Block.FirstOffset;

    public BlockWriter(Stream output, BlockCompressor compressor)
    {
        (this.output, this.compressor) = (output, compressor);
        Span<byte> version = stackalloc byte[sizeof(int)];
        BinaryPrimitives.WriteInt32LittleEndian(version, Block.Version);
        output.Write(Block.Signature);
        output.Write(version);
    }

    public void Write(BlockKind kind, ReadOnlySpan<byte> content, int rowCount = 0, CompressionCodec codec = CompressionCodec.None)
    {
        var stored = compressor.Compress(content, codec);
        var block = new Block(offset, kind, codec, rowCount, content.Length, stored.Length, Crc32.HashToUInt32(stored));
        Span<byte> header = stackalloc byte[Block.HeaderSize];
        block.WriteTo(header);
        output.Write(header);
        output.Write(stored);
        offset = block.End;
    }
}
