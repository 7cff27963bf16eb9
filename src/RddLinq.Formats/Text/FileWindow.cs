using System.Buffers;

namespace RddLinq.Formats.Text;

/// <summary>Looks forwards and backwards from any offset of a file that can be split.</summary>
internal sealed class FileWindow(TextInput input) : IDisposable
{
    private const int Size = 64 << 10;

    private readonly FileStream file = input.File.Open();
    private readonly byte[] buffer = ArrayPool<byte>.Shared.Rent(Size);
    private long start;
    private int count;

    /// <summary>Where the rows start.</summary>
    public long Start => input.Start;

    public long End => input.File.Length;

    /// <summary>The byte at an offset. Outside the rows it is a line feed, since they start and end as a line does.</summary>
    public byte this[long offset] => offset < Start || offset >= End ? Lines.Lf : From(offset)[0];

    /// <summary>The first of these bytes at or after <paramref name="from"/> and before <paramref name="to"/>; or else <paramref name="to"/>.</summary>
    public long Next(ReadOnlySpan<byte> bytes, long from, long to)
    {
        while (from < to)
        {
            var ahead = From(from);
            if (ahead.IndexOfAny(bytes) is >= 0 and var index)
            {
                return Math.Min(to, from + index);
            }

            from += ahead.Length;
        }

        return to;
    }

    /// <summary>The last such byte before <paramref name="to"/> and at or after <paramref name="from"/>; or else -1.</summary>
    public long Previous(byte value, long from, long to)
    {
        for (; to > from; to = start)
        {
            Load(to - 1);
            if (buffer.AsSpan(0, (int)(to - start)).LastIndexOf(value) is >= 0 and var index)
            {
                return start + index >= from ? start + index : -1;
            }
        }

        return -1;
    }

    /// <summary>The offset past the line ending at an offset.</summary>
    public long PastLineEnd(long offset) => Math.Min(End, offset + (this[offset] == Lines.Cr && this[offset + 1] == Lines.Lf ? 2 : 1));

    public void Dispose()
    {
        file.Dispose();
        ArrayPool<byte>.Shared.Return(buffer);
    }

    private ReadOnlySpan<byte> From(long offset)
    {
        Load(offset);
        return buffer.AsSpan((int)(offset - start)..count);
    }

    private void Load(long offset)
    {
        if (offset < start || offset >= start + count)
        {
            start = offset - (offset % Size);
            count = (int)Math.Min(Size, End - start);
            file.Position = start;
            file.ReadExactly(buffer, 0, count);
        }
    }
}
