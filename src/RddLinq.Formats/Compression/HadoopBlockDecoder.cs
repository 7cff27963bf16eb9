using System.Buffers.Binary;
using K4os.Compression.LZ4;
using RddLinq.Formats.Streams;
using Snappier;

namespace RddLinq.Formats.Compression;

/// <summary>Reads Hadoop's block stream: each block is its decoded size and then chunks of raw Snappy or LZ4, each after its own size.</summary>
internal sealed class HadoopBlockDecoder(CompressedInput input, CompressionCodec codec) : BlockReadingStream
{
    /// <summary>Hadoop's chunks are 256 KiB unless it is configured otherwise.</summary>
    private const int LargestChunk = 64 << 20;

    /// <summary>Neither codec can expand its input by more.</summary>
    private const long LargestRatio = 255;

    private byte[] decoded = [];
    private int leftInBlock;

    protected override ArraySegment<byte>? NextBlock()
    {
        while (leftInBlock == 0)
        {
            if (input.IsAtEnd)
            {
                return null;
            }

            leftInBlock = ReadSize(int.MaxValue);
        }

        var chunk = input.Take(ReadSize(LargestChunk));
        var room = (int)Math.Min(Math.Min(leftInBlock, LargestChunk), chunk.Length * LargestRatio);
        if (decoded.Length < room)
        {
            decoded = new byte[room];
        }

        var target = decoded.AsSpan(0, room);
        var count = codec == CompressionCodec.Lz4 ? LZ4Codec.Decode(chunk, target)
            : (uint)Snappy.GetUncompressedLength(chunk) <= room ? Snappy.Decompress(chunk, target)
            : -1;
        if (count <= 0)
        {
            throw new InvalidDataException("A chunk does not decode to the size of its block.");
        }

        leftInBlock -= count;
        return new ArraySegment<byte>(decoded, 0, count);
    }

    private int ReadSize(int largest)
    {
        var size = BinaryPrimitives.ReadUInt32BigEndian(input.Take(sizeof(int)));
        return size <= largest ? (int)size : throw new InvalidDataException($"A block or chunk claims to be {size} bytes long.");
    }
}
