using System.Buffers;
using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Compression;

/// <summary>Buffers compressed bytes, and lets a decoder look ahead in them.</summary>
internal sealed class CompressedInput(Stream source) : ReadingStream
{
    private const int BufferSize = 64 << 10;

    private byte[] buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
    private int start;
    private int end;

    /// <summary>Whether a decoder asked for bytes after the last one.</summary>
    public bool WasReadPastEnd { get; private set; }

    public bool IsAtEnd => Peek(1).IsEmpty;

    /// <summary>At least <paramref name="count"/> unread bytes, or all that are left.</summary>
    /// <remarks>The buffer grows only as bytes arrive, so a corrupt count cannot cause a huge allocation.</remarks>
    public ReadOnlySpan<byte> Peek(int count)
    {
        while (end - start < count && Fill())
        {
        }

        return buffer.AsSpan(start..end);
    }

    /// <summary>Consumes exactly <paramref name="count"/> bytes, which are valid until the next call.</summary>
    public ReadOnlySpan<byte> Take(int count)
    {
        var bytes = Peek(count);
        if (bytes.Length < count)
        {
            throw new EndOfStreamException();
        }

        start += count;
        return bytes[..count];
    }

    /// <summary>Makes <paramref name="bytes"/> follow an input that has ended.</summary>
    public void Append(ReadOnlySpan<byte> bytes)
    {
        bytes.CopyTo(buffer);
        (start, end) = (0, bytes.Length);
    }

    public override int ReadByte() => start < end ? buffer[start++] : base.ReadByte();

    // The last byte is handed out alone, so a decoder that stops early always leaves something unread to show it.
    protected override int ReadSome(Span<byte> buffer)
    {
        var available = Peek(2).Length;
        WasReadPastEnd |= available == 0;
        var bytes = Take(Math.Min(buffer.Length, available > 1 ? available - 1 : available));
        bytes.CopyTo(buffer);
        return bytes.Length;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(buffer);
            (buffer, start, end) = ([], 0, 0);
            source.Dispose();
        }

        base.Dispose(disposing);
    }

    private bool Fill()
    {
        var unread = buffer.AsSpan(start..end);
        var target = unread.Length == buffer.Length ? ArrayPool<byte>.Shared.Rent(checked(buffer.Length * 2)) : buffer;
        unread.CopyTo(target);
        if (target != buffer)
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }

        (buffer, start, end) = (target, 0, unread.Length);
        var read = source.Read(buffer.AsSpan(end));
        end += read;
        return read > 0;
    }
}
