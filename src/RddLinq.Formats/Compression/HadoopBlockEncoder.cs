using System.Buffers;
using System.Buffers.Binary;
using K4os.Compression.LZ4;
using Snappier;

namespace RddLinq.Formats.Compression;

/// <summary>Writes Hadoop's block stream, one chunk to a block.</summary>
internal sealed class HadoopBlockEncoder(Stream output, CompressionCodec codec) : OneWayStream
{
    /// <summary>Small enough that even incompressible data fits the 256 KiB buffers of Hadoop's readers.</summary>
    private const int BlockSize = 128 << 10;

    private const int HeaderLength = 2 * sizeof(int);

    private byte[]? _pending = ArrayPool<byte>.Shared.Rent(BlockSize);
    private int _count;
    private bool _wroteBlock;

    public override bool CanRead => false;

    public override bool CanWrite => true;

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        ObjectDisposedException.ThrowIf(_pending is null, this);
        while (!buffer.IsEmpty)
        {
            var taken = Math.Min(buffer.Length, BlockSize - _count);
            buffer[..taken].CopyTo(_pending.AsSpan(_count));
            buffer = buffer[taken..];
            _count += taken;
            if (_count == BlockSize)
            {
                WriteBlock(_pending);
            }
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && _pending is { } pending)
        {
            _pending = null;
            if (_count > 0)
            {
                WriteBlock(pending);
            }
            else if (!_wroteBlock)
            {
                output.Write([0, 0, 0, 0]);
            }

            ArrayPool<byte>.Shared.Return(pending);
        }

        base.Dispose(disposing);
    }

    private void WriteBlock(byte[] pending)
    {
        var raw = pending.AsSpan(0, _count);
        var block = ArrayPool<byte>.Shared.Rent(HeaderLength + Math.Max(Snappy.GetMaxCompressedLength(_count), LZ4Codec.MaximumOutputSize(_count)));
        var chunk = block.AsSpan(HeaderLength);
        var size = codec == CompressionCodec.Lz4 ? LZ4Codec.Encode(raw, chunk) : Snappy.Compress(raw, chunk);
        BinaryPrimitives.WriteInt32BigEndian(block, _count);
        BinaryPrimitives.WriteInt32BigEndian(block.AsSpan(sizeof(int)), size);
        (_count, _wroteBlock) = (0, true);
        output.Write(block, 0, HeaderLength + size);
        ArrayPool<byte>.Shared.Return(block);
    }
}
