namespace RddLinq.Formats.Streams;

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
