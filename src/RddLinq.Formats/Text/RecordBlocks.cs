using System.Buffers;

namespace RddLinq.Formats.Text;

/// <summary>Reads a split as blocks of whole records in valid UTF-8. The records before a fault are delivered before it is thrown.</summary>
internal sealed class RecordBlocks : IDisposable
{
    private const int BlockSize = 64 << 10;

    private readonly TextInput input;
    private readonly RecordFraming framing;
    private readonly CancellationToken cancellation;
    private readonly long from;
    private readonly Stream stream;
    private readonly int? codePage;
    private long unread;
    private long? firstLine;
    private DataFileException? failure;

    // The buffer holds one byte more than is framed, which shows whether a CR at the end has an LF after it.
    private byte[] buffer;
    private int window;
    private int count;
    private int taken;
    private int linesTaken;

    public RecordBlocks(TextSplit split, RecordFraming framing, CancellationToken cancellation)
    {
        (input, this.framing, this.cancellation, codePage) = (split.Input, framing, cancellation, split.Input.StreamCodePage);
        (from, var to) = split.Locate(framing);
        unread = to - from;
        stream = input.Open(from);
        window = Math.Min(BlockSize - 1, framing.MaxBytes + 1);
        buffer = ArrayPool<byte>.Shared.Rent(window + 1);
    }

    public string Path => input.File.Path;

    /// <summary>How many of the split's lines come before the current block.</summary>
    public long LinesBefore { get; private set; }

    /// <summary>The number in the file of the line that follows this many of the split's.</summary>
    public long LineNumber(long linesBefore) => (firstLine ??= LineNumbers.At(input, from)) + linesBefore;

    /// <summary>The next block, which is valid until the next call; empty at the end.</summary>
    public ArraySegment<byte> Next()
    {
        cancellation.ThrowIfCancellationRequested();
        buffer.AsSpan(taken..count).CopyTo(buffer);
        (count, taken, LinesBefore, linesTaken) = (count - taken, 0, LinesBefore + linesTaken, 0);
        var length = Frame();
        ArraySegment<byte> block;
        while (TextEncodings.ToUtf8(new ArraySegment<byte>(buffer, 0, length), codePage, out block) is >= 0 and var unknown)
        {
            Fail(new FramingFault(unknown, TextEncodings.UnknownEncoding));
            length = count = framing.WholeLength(buffer.AsSpan(0, unknown), isLast: false, out _);
        }

        (taken, linesTaken) = (length, Lines.CountEnds(block));
        return length == 0 && failure is not null ? throw failure : block;
    }

    public void Dispose()
    {
        stream.Dispose();
        if (buffer.Length > 0)
        {
            ArrayPool<byte>.Shared.Return(buffer);
            buffer = [];
        }
    }

    private int Frame()
    {
        while (true)
        {
            Fill();
            var isLast = unread == 0 && failure is null && count <= Math.Min(window, framing.MaxBytes);
            var length = framing.WholeLength(buffer.AsSpan(0, Math.Min(count, window)), isLast, out var fault);
            length += length > 0 && buffer.AsSpan((length - 1)..count) is [Lines.Cr, Lines.Lf, ..] ? 1 : 0;
            if (fault is null && length == 0 && count > framing.MaxBytes && window > framing.MaxBytes)
            {
                fault = new FramingFault(0, framing.TooLong);
            }

            if (fault is not null)
            {
                Fail(fault);
                count = length;
            }

            if (length > 0 || isLast || failure is not null)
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
            while (unread > 0 && count <= window)
            {
                var read = stream.Read(buffer, count, (int)Math.Min(window + 1 - count, unread));
                if (read == 0 && input.CanSplit)
                {
                    throw input.File.BecameShorter();
                }

                count += read;
                unread = read == 0 ? 0 : unread - read;
            }
        }
        catch (DataFileException error)
        {
            (failure, unread) = (error, 0);
        }
    }

    private void Grow()
    {
        cancellation.ThrowIfCancellationRequested();
        window = (int)Math.Min((window * 2L) + 1, framing.MaxBytes + 1);
        var larger = ArrayPool<byte>.Shared.Rent(window + 1);
        buffer.AsSpan(0, count).CopyTo(larger);
        ArrayPool<byte>.Shared.Return(buffer);
        buffer = larger;
    }

    private void Fail(FramingFault fault)
    {
        var line = LineNumber(LinesBefore + Lines.CountEnds(buffer.AsSpan(0, fault.Offset)));
        (failure, unread) = (new DataFileException(Path, fault.Reason, line), 0);
    }
}
