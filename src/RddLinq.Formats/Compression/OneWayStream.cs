namespace RddLinq.Formats.Compression;

/// <summary>A stream that cannot seek.</summary>
internal abstract class OneWayStream : Stream
{
    public sealed override bool CanSeek => false;

    public sealed override long Length => throw new NotSupportedException();

    public sealed override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override void Flush()
    {
    }

    public sealed override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public sealed override void SetLength(long value) => throw new NotSupportedException();
}

/// <summary>A stream that is written from start to end.</summary>
internal abstract class WritingStream : OneWayStream
{
    public sealed override bool CanRead => false;

    public sealed override bool CanWrite => true;

    public sealed override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public sealed override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public abstract override void Write(ReadOnlySpan<byte> buffer);
}

/// <summary>A stream that is read from start to end.</summary>
internal abstract class ReadingStream : OneWayStream
{
    public sealed override bool CanRead => true;

    public sealed override bool CanWrite => false;

    public sealed override int Read(Span<byte> buffer) => buffer.IsEmpty ? 0 : ReadSome(buffer);

    public sealed override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int ReadByte()
    {
        Span<byte> one = stackalloc byte[1];
        return ReadSome(one) == 0 ? -1 : one[0];
    }

    public sealed override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    /// <summary>Reads at least one byte into a buffer that has room for it, or none at the end.</summary>
    protected abstract int ReadSome(Span<byte> buffer);
}

/// <summary>A stream that is decoded a block at a time.</summary>
internal abstract class BlockReadingStream : ReadingStream
{
    private ReadOnlyMemory<byte> unread;

    protected sealed override int ReadSome(Span<byte> buffer)
    {
        while (unread.IsEmpty)
        {
            if (NextBlock() is not { } block)
            {
                return 0;
            }

            unread = block;
        }

        var count = Math.Min(buffer.Length, unread.Length);
        unread.Span[..count].CopyTo(buffer);
        unread = unread[count..];
        return count;
    }

    /// <summary>The next decoded bytes, or null at the end.</summary>
    protected abstract ArraySegment<byte>? NextBlock();
}
