using System.Buffers;
using System.Runtime.CompilerServices;
using nietras.SeparatedValues;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>The rows of a split as cells of text, without empty rows and comments.</summary>
internal sealed class CsvRecords : IDisposable
{
    public const string MalformedCell = "Text follows the closing quote. Inside a quoted cell, a quote is written twice.";

    private readonly RecordBlocks blocks;
    private readonly CsvText text;
    private readonly SepReader reader;
    private readonly CsvOptions options;
    private readonly SearchValues<char> blank;
    private readonly char separator;
    private readonly char? comment;
    private char[] scratch = [];

    public CsvRecords(TextSplit split, char separator, CsvOptions options, CancellationToken cancellation)
    {
        var framing = new CsvFraming(separator, options.MaxRowBytes);
        blocks = new RecordBlocks(split, framing, cancellation);
        text = new CsvText(blocks, framing, separator);
        (this.options, this.separator, comment) = (options, text.Separator, options.Comment);

        // DOS programs end a file with Ctrl-Z.
        blank = SearchValues.Create(this.separator, ' ', '\t', '\u001A');
        try
        {
            reader = new SepReaderOptions(new Sep(this.separator)) { HasHeader = false, DisableColCountCheck = true }.From(text);
        }
        catch
        {
            blocks.Dispose();
            throw;
        }
    }

    /// <summary>The current row, with its cells as they stand in the file.</summary>
    public SepReader.Row Row => reader.Current;

    // Without a header, Sep gives its first row the line number 2.
    public long Line => blocks.LineNumber(Row.RowIndex == 0 ? 0 : Row.LineNumberFrom - 1);

    public long NextLine => blocks.LineNumber(Row.LineNumberToExcl - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        while (reader.MoveNext())
        {
            if (Row.Span is [var first, ..] text && first != comment && ((first > ' ' && first != separator) || text.ContainsAnyExcept(blank)))
            {
                return true;
            }
        }

        return this.text.Failure is null ? false : throw this.text.Failure;
    }

    /// <summary>Whether a cell's raw text is surely its content.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsClean(ReadOnlySpan<char> raw) => raw.Length > 0 && raw[0] > '"' && raw[^1] > ' ' && !text.HasMasks;

    /// <summary>A cell's content, which is valid until the next call.</summary>
    public ReadOnlySpan<char> Content(ReadOnlySpan<char> raw, out CellForm form)
    {
        var trimmed = raw.Trim(" \t");
        if (raw.TrimStart(' ') is not ['"', ..])
        {
            var bare = Unmasked(options.Trim ? trimmed : raw);
            form = bare.IsEmpty || IsNullValue(bare) ? CellForm.Empty : CellForm.Bare;
            return form == CellForm.Empty ? default : bare;
        }

        if (trimmed is not [_, .. var inner, '"'])
        {
            form = CellForm.Malformed;
            return Unmasked(trimmed);
        }

        form = CellForm.Quoted;
        var content = inner.Contains('"') ? Unmasked(WithSingleQuotes(inner)) : Unmasked(inner);
        return options.UnescapeFormulas && content is [CsvSyntax.FormulaEscape, .. var formula] && CsvSyntax.LooksLikeFormula(formula) ? formula : content;
    }

    /// <summary>The content of each cell of the current row.</summary>
    public string[] Cells()
    {
        var cells = new string[Row.ColCount];
        for (var i = 0; i < cells.Length; i++)
        {
            cells[i] = Content(Row[i].Span, out _).ToString();
        }

        return cells;
    }

    /// <summary>An error about the current row; without a value, it shows the whole row.</summary>
    public DataFileException Error(string reason, string? column = null, string? value = null) =>
        new(blocks.Path, reason, Line, column, value ?? Unmasked(Row.Span).ToString());

    public void Dispose()
    {
        reader.Dispose();
        text.Dispose();
        blocks.Dispose();
    }

    private bool IsNullValue(ReadOnlySpan<char> text)
    {
        for (var i = 0; i < options.NullValues.Count; i++)
        {
            if (text.SequenceEqual(options.NullValues[i]))
            {
                return true;
            }
        }

        return false;
    }

    private Span<char> WithSingleQuotes(ReadOnlySpan<char> inner)
    {
        var result = Scratch(inner.Length);
        var length = 0;
        for (var i = 0; i < inner.Length; i += inner[i] == '"' ? 2 : 1)
        {
            result[length++] = inner[i];
        }

        return result[..length];
    }

    private ReadOnlySpan<char> Unmasked(ReadOnlySpan<char> text)
    {
        if (!this.text.HasMasks)
        {
            return text;
        }

        var result = Scratch(text.Length);
        text.CopyTo(result);
        this.text.Unmask(result);
        return result;
    }

    private Span<char> Scratch(int length)
    {
        if (scratch.Length < length)
        {
            scratch = new char[length * 2];
        }

        return scratch.AsSpan(0, length);
    }
}
