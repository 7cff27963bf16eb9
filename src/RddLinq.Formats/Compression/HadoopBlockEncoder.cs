using System.Buffers;
using System.Buffers.Binary;
using K4os.Compression.LZ4;
using RddLinq.Formats.Streams;
using Snappier;

namespace RddLinq.Formats.Compression;

/// <summary>Writes Hadoop's block stream, one chunk to a block.</summary>
internal sealed class HadoopBlockEncoder(Stream output, CompressionCodec codec) : WritingStream
{
    /// <summary>Small enough that even incompressible data fits the 256 KiB buffers of Hadoop's readers.</summary>
    private const int BlockSize = 128 << 10;

    private const int HeaderLength = 2 * sizeof(int);

    private byte[]? pending = ArrayPool<byte>.Shared.Rent(BlockSize);
    private int count;
    private bool wroteBlock;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        ObjectDisposedException.ThrowIf(pending is null, this);
        while (!buffer.IsEmpty)
        {
            var taken = Math.Min(buffer.Length, BlockSize - count);
            buffer[..taken].CopyTo(pending.AsSpan(count));
            buffer = buffer[taken..];
            count += taken;
            if (count == BlockSize)
            {
                WriteBlock(pending);
            }
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && this.pending is { } pending)
        {
            this.pending = null;
            if (count > 0)
            {
                WriteBlock(pending);
            }
            else if (!wroteBlock)
            {
                output.Write([0, 0, 0, 0]);
            }

            ArrayPool<byte>.Shared.Return(pending);
        }

        base.Dispose(disposing);
    }

    private void WriteBlock(byte[] pending)
    {
        var raw = pending.AsSpan(0, count);
        var block = ArrayPool<byte>.Shared.Rent(HeaderLength + Math.Max(Snappy.GetMaxCompressedLength(count), LZ4Codec.MaximumOutputSize(count)));
        var chunk = block.AsSpan(HeaderLength);
        var size = codec == CompressionCodec.Lz4 ? LZ4Codec.Encode(raw, chunk) : Snappy.Compress(raw, chunk);
        BinaryPrimitives.WriteInt32BigEndian(block, count);
        BinaryPrimitives.WriteInt32BigEndian(block.AsSpan(sizeof(int)), size);
        (count, wroteBlock) = (0, true);
        output.Write(block, 0, HeaderLength + size);
        ArrayPool<byte>.Shared.Return(block);
    }
}
