using System.Buffers;
using System.Globalization;
using RddLinq.Formats.Cells;

namespace RddLinq.Formats.Csv;

/// <summary>Spells and quotes cells so that nothing in them is left for a reader to guess.</summary>
internal sealed class CsvCellWriter(TextWriter output, CsvSaveOptions options)
{
    /// <summary>Every usual separator is quoted, so that the one in use is the only one that a reader can find.</summary>
    private readonly SearchValues<char> needQuotes = SearchValues.Create(options.Separator, '"', '\r', '\n', ',', ';', '\t', '|');

    private readonly char[] formatted = new char[128];

    // Nulls wait until something follows them: a row of nothing else would read as an empty row, and be skipped.
    private int waitingNulls;
    private int nullToMark = -1;
    private bool started;

    public void WriteHeader(IReadOnlyList<string> names)
    {
        if (options.HasHeader)
        {
            foreach (var name in names)
            {
                WriteText(name);
            }

            EndRow();
        }
    }

    public void WriteText(string? text)
    {
        if (text is null)
        {
            waitingNulls++;
        }
        else
        {
            Write(text, escape: options.EscapeFormulas && CsvSyntax.LooksLikeFormula(text));
        }
    }

    public void WriteNullable<TValue>(TValue? value)
        where TValue : struct
    {
        if (value is { } present)
        {
            WriteValue(present);
        }
        else
        {
            nullToMark = waitingNulls++;
        }
    }

    public void WriteValue<TValue>(TValue value)
    {
        switch (value)
        {
            case bool truth:
                Write(truth ? "true" : "false", escape: false);
                break;
            case byte[] bytes:
                WriteText(Convert.ToBase64String(bytes));
                break;
            case Uri address:
                WriteText(address.OriginalString);
                break;
            case not char when value is ISpanFormattable && typeof(TValue).IsValueType
                && ((ISpanFormattable)value).TryFormat(formatted, out var length, Format<TValue>.Text, CultureInfo.InvariantCulture):
                Write(options.Separator == ';' ? WithoutSeemingThousands(length) : formatted.AsSpan(0, length), escape: false);
                break;
            default:
                WriteText(value is null ? null : Convert.ToString(value, CultureInfo.InvariantCulture));
                break;
        }
    }

    public void EndRow()
    {
        // A quoted empty cell keeps the row, and is still null in any column but one of text.
        var marked = started ? -1 : Math.Max(0, nullToMark);
        for (var i = 0; i < waitingNulls; i++)
        {
            StartCell();
            output.Write(i == marked ? "\"\"" : "");
        }

        output.Write('\n');
        (waitingNulls, nullToMark, started) = (0, -1, false);
    }

    /// <summary>Between semicolons, 1.234 may mean over a thousand, but 1.2340 cannot.</summary>
    private ReadOnlySpan<char> WithoutSeemingThousands(int length)
    {
        if (formatted.AsSpan(0, length) is [.., '.', _, _, _] text && NumberSpellings.Clue(text) is { Spelling: Spelling.DecimalPoint, IsProof: false })
        {
            formatted[length++] = '0';
        }

        return formatted.AsSpan(0, length);
    }

    private void StartCell()
    {
        if (started)
        {
            output.Write(options.Separator);
        }

        started = true;
    }

    private void Write(ReadOnlySpan<char> text, bool escape)
    {
        for (; waitingNulls > 0; waitingNulls--)
        {
            StartCell();
        }

        StartCell();
        if (!escape && text is [> ' ' and not '\uFEFF', ..] and [.., > ' '] && !text.ContainsAny(needQuotes))
        {
            output.Write(text);
            return;
        }

        output.Write(escape ? "\"" + CsvSyntax.FormulaEscape : "\"");
        while (text.IndexOf('"') is >= 0 and var quote)
        {
            output.Write(text[..(quote + 1)]);
            output.Write('"');
            text = text[(quote + 1)..];
        }

        output.Write(text);
        output.Write('"');
    }

    private static class Format<TValue>
    {
        public static readonly string? Text =
            typeof(TValue) == typeof(DateTime) || typeof(TValue) == typeof(DateTimeOffset) ? "yyyy-MM-ddTHH:mm:ss.FFFFFFFK"
            : typeof(TValue) == typeof(DateOnly) ? "O"
            : typeof(TValue) == typeof(TimeOnly) ? "HH:mm:ss.FFFFFFF"
            : null;
    }
}
