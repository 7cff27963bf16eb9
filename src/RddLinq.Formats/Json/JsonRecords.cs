using RddLinq.Formats.Text;

namespace RddLinq.Formats.Json;

/// <summary>The text of each row of a split.</summary>
internal sealed class JsonRecords(JsonLayout layout, TextSplit split, CancellationToken cancellation) : IDisposable
{
    private readonly RecordBlocks blocks = new(
        split,
        layout.Arrangement == JsonArrangement.Lines
            ? new RecordFraming(layout.Options.MaxRowBytes, JsonFraming.LimitOption)
            : new JsonFraming(layout.Options.MaxRowBytes),
        cancellation);

    private ArraySegment<byte> block = [];
    private int start;
    private int end;
    private int next;
    private bool isClosed;

    public ReadOnlySpan<byte> Current => block.AsSpan(start..end);

    public bool MoveNext()
    {
        while (!(layout.Arrangement == JsonArrangement.Lines ? NextLine() : NextValue()))
        {
            (block, start, next) = (blocks.Next(), 0, 0);
            if (block.Count == 0)
            {
                return layout.Arrangement != JsonArrangement.Array || isClosed ? false : throw Error("The array is never closed. The file may be cut short.");
            }
        }

        return true;
    }

    public DataFileException Error(string reason, string? column = null, string? value = null, Exception? cause = null) =>
        new(blocks.Path, reason, blocks.LineNumber(blocks.LinesBefore + Lines.CountEnds(block.AsSpan(0, start))), column, value, cause);

    public void Dispose() => blocks.Dispose();

    private bool NextLine()
    {
        while (next < block.Count)
        {
            ReadOnlySpan<byte> rest = block.AsSpan(next);
            var line = Lines.Take(ref rest);
            (start, end, next) = (next, next + line.Length, block.Count - rest.Length);
            if (line is [(byte)'{', ..] || JsonFraming.SkipGap(line, 0, isLast: true) < line.Length)
            {
                return true;
            }
        }

        return false;
    }

    private bool NextValue()
    {
        while ((start = JsonFraming.SkipGap(block, next, isLast: true)) < block.Count)
        {
            next = end = JsonFraming.ValueEnd(block, start, isLast: true);
            if (isClosed)
            {
                throw Error("More follows the end of the array.");
            }

            isClosed = layout.Arrangement == JsonArrangement.Array && Current is [(byte)']'];
            if (!isClosed)
            {
                return true;
            }
        }

        return false;
    }
}
