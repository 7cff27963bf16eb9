namespace RddLinq.Formats.Streams;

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
