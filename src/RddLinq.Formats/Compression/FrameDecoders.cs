using System.Buffers.Binary;
using K4os.Compression.LZ4.Streams;
using RddLinq.Formats.Streams;
using Snappier;

namespace RddLinq.Formats.Compression;

/// <summary>The frame formats that the lz4 and snzip programs write, under the same suffixes as Hadoop's block streams.</summary>
internal static class FrameDecoders
{
    public static ReadOnlySpan<byte> Lz4Signature => [0x04, 0x22, 0x4D, 0x18];

    public static ReadOnlySpan<byte> SnappySignature => [0xFF, 0x06, 0x00, 0x00, 0x73, 0x4E, 0x61, 0x50, 0x70, 0x59];

    /// <summary>Null if the input is not framed.</summary>
    public static Stream? TryCreate(CompressedInput input, CompressionCodec codec) => codec switch
    {
        CompressionCodec.Lz4 when input.Peek(Lz4Signature.Length).StartsWith(Lz4Signature) => new Lz4Frames(input),
        CompressionCodec.Snappy when input.Peek(SnappySignature.Length).StartsWith(SnappySignature) =>
            new SnappyStream(new WholeSnappyChunks(input), System.IO.Compression.CompressionMode.Decompress),
        _ => null,
    };

    /// <summary>The library's stream reports an end after each frame.</summary>
    private sealed class Lz4Frames(CompressedInput input) : ReadingStream
    {
        private readonly LZ4DecoderStream frames = LZ4Stream.Decode(input, leaveOpen: true);

        protected override int ReadSome(Span<byte> buffer)
        {
            var count = frames.Read(buffer);
            while (count == 0 && !input.IsAtEnd)
            {
                count = frames.Read(buffer);
            }

            return count;
        }

        protected override void Dispose(bool disposing)
        {
            frames.Dispose();
            base.Dispose(disposing);
        }
    }

    /// <summary>Passes on only whole chunks, since the library takes a cut one for the end.</summary>
    private sealed class WholeSnappyChunks(CompressedInput input) : BlockReadingStream
    {
        private const int HeaderLength = 4;

        protected override ArraySegment<byte>? NextBlock()
        {
            var header = input.Peek(HeaderLength);
            if (header.IsEmpty)
            {
                return null;
            }

            var length = header.Length < HeaderLength ? 0 : (int)(BinaryPrimitives.ReadUInt32LittleEndian(header) >> 8);
            return input.Take(HeaderLength + length).ToArray();
        }
    }
}
