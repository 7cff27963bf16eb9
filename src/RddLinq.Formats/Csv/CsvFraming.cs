using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>
/// Finds the line ends that are outside quotes. A quote opens a quoted cell only at the start of a cell, spaces aside; any
/// other, such as the one in <c>5" disk</c>, is a stray that stands for itself.
/// </summary>
internal sealed class CsvFraming(char separator, int maxBytes) : RecordFraming(maxBytes, "CsvOptions.MaxRowBytes")
{
    private const byte Quote = (byte)'"';

    private readonly List<(int Open, int Close)> quoted = [];
    private readonly List<int> strays = [];

    public override string TooLong => base.TooLong + " Otherwise, a quote in it may never be closed.";

    public override int WholeLength(ReadOnlySpan<byte> text, bool isLast, out FramingFault? fault)
    {
        fault = Walk(text, isLast);
        var length = fault is not null ? LineStart(text, fault.Offset) : base.WholeLength(text, isLast, out _);
        for (var i = quoted.Count - 1; i >= 0 && quoted[i].Close >= length; i--)
        {
            length = quoted[i].Open < length ? LineStart(text, quoted[i].Open) : length;
        }

        return length;
    }

    /// <summary>The offsets of the stray quotes in the block that was last framed, which repairs may have moved.</summary>
    public IReadOnlyList<int> StraysIn(ReadOnlySpan<byte> block)
    {
        if (strays.Count > 0)
        {
            Walk(block, isLast: true);
        }

        return strays;
    }

    public override long NextRecordStart(FileWindow file, long offset)
    {
        // Runs of quotes are judged whole.
        var position = RunStart(file, offset);
        var inside = IsInsideQuotes(file, position);
        var end = SearchEnd(file, offset);
        while ((position = file.Next(inside ? "\""u8 : "\"\r\n"u8, position, end)) < end && file[position] == Quote)
        {
            var start = position;
            while (position < end && file[position] == Quote)
            {
                position++;
            }

            inside = (position - start) % 2 == 0 ? inside : !inside && StartsCell(file, start);
        }

        return file.PastLineEnd(position);
    }

    private static int LineStart(ReadOnlySpan<byte> text, int offset) => text[..offset].LastIndexOfAny(Lines.Cr, Lines.Lf) + 1;

    private static long RunStart(FileWindow file, long offset)
    {
        while (file[offset] == Quote && file[offset - 1] == Quote)
        {
            offset--;
        }

        return offset;
    }

    // An even run of quotes changes nothing. An odd run at the start of a cell opens or closes, and after any other odd run
    // the text is outside quotes whatever came before. So looking back to the last of those gives the exact answer. So does
    // looking back further than a row may be long.
    private bool IsInsideQuotes(FileWindow file, long offset)
    {
        var inside = false;
        var floor = offset - MaxBytes;
        while (file.Previous(Quote, Math.Max(file.Start, floor), offset) is >= 0 and var last)
        {
            offset = RunStart(file, last);
            if ((last + 1 - offset) % 2 == 1)
            {
                if (!StartsCell(file, offset))
                {
                    break;
                }

                (inside, floor) = (!inside, offset - MaxBytes);
            }
        }

        return inside;
    }

    private bool StartsCell(FileWindow file, long offset)
    {
        while (IsPadding(file[--offset]))
        {
        }

        return EndsCell(file[offset]);
    }

    private bool IsPadding(byte character) => character == ' ' && separator != ' ';

    private bool EndsCell(byte character) => character == separator || character is Lines.Cr or Lines.Lf;

    /// <summary>Whether only padding lies between an offset and the edge of its cell, in the direction of <paramref name="step"/>.</summary>
    private bool IsAtEdge(ReadOnlySpan<byte> text, int offset, int step)
    {
        do
        {
            offset += step;
        }
        while ((uint)offset < text.Length && IsPadding(text[offset]));

        return (uint)offset >= text.Length || EndsCell(text[offset]);
    }

    /// <summary>Lists the quoted cells and the strays.</summary>
    private FramingFault? Walk(ReadOnlySpan<byte> text, bool isLast)
    {
        quoted.Clear();
        strays.Clear();
        for (var open = NextQuote(text, 0); open < text.Length; open = NextQuote(text, open + 1))
        {
            if (!IsAtEdge(text, open, -1))
            {
                strays.Add(open);
                continue;
            }

            var close = NextQuote(text, open + 1);
            while (close + 1 < text.Length && text[close + 1] == Quote)
            {
                close = NextQuote(text, close + 2);
            }

            quoted.Add((open, close));
            if (close == text.Length)
            {
                return isLast ? new FramingFault(open, "A quote is opened here and never closed, or the file is cut short.") : null;
            }

            if (!IsAtEdge(text, close, 1) && text[open..close].ContainsAny(Lines.Cr, Lines.Lf))
            {
                return new FramingFault(open, "A quote is opened here and not closed, so the rows that follow cannot be told apart.");
            }

            open = close;
        }

        return null;
    }

    private static int NextQuote(ReadOnlySpan<byte> text, int from) => text[from..].IndexOf(Quote) is >= 0 and var index ? from + index : text.Length;
}
