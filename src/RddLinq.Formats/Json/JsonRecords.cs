using RddLinq.Formats.Text;

namespace RddLinq.Formats.Json;

/// <summary>The text of each row of a split.</summary>
internal sealed class JsonRecords(JsonLayout layout, TextSplit split, CancellationToken cancellation) : IDisposable
{
    private readonly RecordBlocks _blocks = new(
        split,
        layout.Arrangement == JsonArrangement.Lines ? new RecordFraming(layout.Options.MaxRowBytes, JsonFraming.LimitOption) : new JsonFraming(layout.Options.MaxRowBytes),
        cancellation);

    private ArraySegment<byte> _block = [];
    private int _start;
    private int _end;
    private int _next;
    private bool _isClosed;

    public ReadOnlySpan<byte> Current => _block.AsSpan(_start.._end);

    public bool MoveNext()
    {
        while (!(layout.Arrangement == JsonArrangement.Lines ? NextLine() : NextValue()))
        {
            (_block, _start, _next) = (_blocks.Next(), 0, 0);
            if (_block.Count == 0)
            {
                return layout.Arrangement != JsonArrangement.Array || _isClosed ? false : throw Error("The array is never closed. The file may be cut short.");
            }
        }

        return true;
    }

    public DataFileException Error(string reason, string? column = null, string? value = null, Exception? cause = null) =>
        new(_blocks.Path, reason, _blocks.LineNumber(_blocks.LinesBefore + Lines.CountEnds(_block.AsSpan(0, _start))), column, value, cause);

    public void Dispose() => _blocks.Dispose();

    private bool NextLine()
    {
        while (_next < _block.Count)
        {
            ReadOnlySpan<byte> rest = _block.AsSpan(_next);
            var line = Lines.Take(ref rest);
            (_start, _end, _next) = (_next, _next + line.Length, _block.Count - rest.Length);
            if (line is [(byte)'{', ..] || JsonFraming.SkipGap(line, 0, isLast: true) < line.Length)
            {
                return true;
            }
        }

        return false;
    }

    private bool NextValue()
    {
        while ((_start = JsonFraming.SkipGap(_block, _next, isLast: true)) < _block.Count)
        {
            _next = _end = JsonFraming.ValueEnd(_block, _start, isLast: true);
            if (_isClosed)
            {
                throw Error("More follows the end of the array.");
            }

            _isClosed = layout.Arrangement == JsonArrangement.Array && Current is [(byte)']'];
            if (!_isClosed)
            {
                return true;
            }
        }

        return false;
    }
}
