using System.Buffers;

namespace RddLinq.Formats.Text;

/// <summary>Reads a split as blocks of whole records in valid UTF-8. The records before a fault are delivered before it is thrown.</summary>
internal sealed class RecordBlocks : IDisposable
{
    private const int BlockSize = 64 << 10;

    private readonly TextInput _input;
    private readonly RecordFraming _framing;
    private readonly CancellationToken _cancellation;
    private readonly long _from;
    private readonly Stream _stream;
    private readonly int? _codePage;
    private long _unread;
    private long? _firstLine;
    private DataFileException? _failure;

    // The buffer holds one byte more than is framed, which shows whether a CR at the end has an LF after it.
    private byte[] _buffer;
    private int _window;
    private int _count;
    private int _taken;
    private int _linesTaken;

    public RecordBlocks(TextSplit split, RecordFraming framing, CancellationToken cancellation)
    {
        (_input, _framing, _cancellation, _codePage) = (split.Input, framing, cancellation, split.Input.StreamCodePage);
        (_from, var to) = split.Locate(framing);
        _unread = to - _from;
        _stream = _input.Open(_from);
        _window = Math.Min(BlockSize - 1, framing.MaxBytes + 1);
        _buffer = ArrayPool<byte>.Shared.Rent(_window + 1);
    }

    public string Path => _input.File.Path;

    /// <summary>How many of the split's lines come before the current block.</summary>
    public long LinesBefore { get; private set; }

    /// <summary>The number in the file of the line that follows this many of the split's.</summary>
    public long LineNumber(long linesBefore) => (_firstLine ??= Lines.NumberAt(_input, _from)) + linesBefore;

    /// <summary>The next block, which is valid until the next call; empty at the end.</summary>
    public ArraySegment<byte> Next()
    {
        _cancellation.ThrowIfCancellationRequested();
        _buffer.AsSpan(_taken.._count).CopyTo(_buffer);
        (_count, _taken, LinesBefore, _linesTaken) = (_count - _taken, 0, LinesBefore + _linesTaken, 0);
        var length = Frame();
        ArraySegment<byte> block;
        while (TextEncodings.ToUtf8(new ArraySegment<byte>(_buffer, 0, length), _codePage, out block) is >= 0 and var unknown)
        {
            Fail(new FramingFault(unknown, TextEncodings.UnknownEncoding));
            length = _count = _framing.WholeLength(_buffer.AsSpan(0, unknown), isLast: false, out _);
        }

        (_taken, _linesTaken) = (length, Lines.CountEnds(block));
        return length == 0 && _failure is not null ? throw _failure : block;
    }

    public void Dispose()
    {
        _stream.Dispose();
        if (_buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(_buffer);
            _buffer = [];
        }
    }

    private int Frame()
    {
        while (true)
        {
            Fill();
            var isLast = _unread == 0 && _failure is null && _count <= Math.Min(_window, _framing.MaxBytes);
            var length = _framing.WholeLength(_buffer.AsSpan(0, Math.Min(_count, _window)), isLast, out var fault);
            length += length > 0 && _buffer.AsSpan((length - 1).._count) is [Lines.Cr, Lines.Lf, ..] ? 1 : 0;
            if (fault is null && length == 0 && _count > _framing.MaxBytes && _window > _framing.MaxBytes)
            {
                fault = new FramingFault(0, _framing.TooLong);
            }

            if (fault is not null)
            {
                Fail(fault);
                _count = length;
            }

            if (length > 0 || isLast || _failure is not null)
            {
                return length;
            }

            Grow();
        }
    }

    private void Fill()
    {
        try
        {
            while (_unread > 0 && _count <= _window)
            {
                var read = _stream.Read(_buffer, _count, (int)Math.Min(_window + 1 - _count, _unread));
                if (read == 0 && _input.CanSplit)
                {
                    throw new DataFileException(Path, "The file became shorter while the query ran.");
                }

                _count += read;
                _unread = read == 0 ? 0 : _unread - read;
            }
        }
        catch (DataFileException error)
        {
            (_failure, _unread) = (error, 0);
        }
    }

    private void Grow()
    {
        _cancellation.ThrowIfCancellationRequested();
        _window = (int)Math.Min((_window * 2L) + 1, _framing.MaxBytes + 1);
        var larger = ArrayPool<byte>.Shared.Rent(_window + 1);
        _buffer.AsSpan(0, _count).CopyTo(larger);
        ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = larger;
    }

    private void Fail(FramingFault fault)
    {
        var line = LineNumber(LinesBefore + Lines.CountEnds(_buffer.AsSpan(0, fault.Offset)));
        (_failure, _unread) = (new DataFileException(Path, fault.Reason, line), 0);
    }
}
