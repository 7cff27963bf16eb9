using System.Buffers;

namespace RddLinq.Formats.Text;

/// <summary>Looks forwards and backwards from any offset of a file that can be split.</summary>
internal sealed class FileWindow(TextInput input) : IDisposable
{
    private const int Size = 64 << 10;

    private readonly FileStream _file = input.File.Open();
    private readonly byte[] _buffer = ArrayPool<byte>.Shared.Rent(Size);
    private long _start;
    private int _count;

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
        for (; to > from; to = _start)
        {
            Load(to - 1);
            if (_buffer.AsSpan(0, (int)(to - _start)).LastIndexOf(value) is >= 0 and var index)
            {
                return _start + index >= from ? _start + index : -1;
            }
        }

        return -1;
    }

    /// <summary>The offset past the line ending at an offset.</summary>
    public long PastLineEnd(long offset) => Math.Min(End, offset + (this[offset] == Lines.Cr && this[offset + 1] == Lines.Lf ? 2 : 1));

    public void Dispose()
    {
        _file.Dispose();
        ArrayPool<byte>.Shared.Return(_buffer);
    }

    private ReadOnlySpan<byte> From(long offset)
    {
        Load(offset);
        return _buffer.AsSpan((int)(offset - _start).._count);
    }

    private void Load(long offset)
    {
        if (offset < _start || offset >= _start + _count)
        {
            _start = offset - (offset % Size);
            _count = (int)Math.Min(Size, End - _start);
            _file.Position = _start;
            _file.ReadExactly(_buffer, 0, _count);
        }
    }
}
