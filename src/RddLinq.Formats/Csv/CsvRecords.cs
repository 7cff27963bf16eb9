using System.Buffers;
using System.Runtime.CompilerServices;
using nietras.SeparatedValues;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>How a cell was written.</summary>
internal enum CellForm
{
    /// <summary>Nothing but padding, or one of the user's words for null.</summary>
    Empty,
    Bare,
    Quoted,

    /// <summary>Text follows the closing quote.</summary>
    Malformed,
}

/// <summary>The rows of a split as cells of text, without empty rows and comments.</summary>
internal sealed class CsvRecords : IDisposable
{
    public const string MalformedCell = "Text follows the closing quote. Inside a quoted cell, a quote is written twice.";

    private readonly RecordBlocks _blocks;
    private readonly CsvText _text;
    private readonly SepReader _reader;
    private readonly CsvOptions _options;
    private readonly SearchValues<char> _blank;
    private readonly char _separator;
    private readonly char? _comment;
    private char[] _scratch = [];

    public CsvRecords(TextSplit split, char separator, CsvOptions options, CancellationToken cancellation)
    {
        var framing = new CsvFraming(separator, options.MaxRowBytes);
        _blocks = new RecordBlocks(split, framing, cancellation);
        _text = new CsvText(_blocks, framing, separator);
        (_options, _separator, _comment) = (options, _text.Separator, options.Comment);

        // DOS programs end a file with Ctrl-Z.
        _blank = SearchValues.Create(_separator, ' ', '\t', '\u001A');
        try
        {
            _reader = new SepReaderOptions(new Sep(_separator)) { HasHeader = false, DisableColCountCheck = true }.From(_text);
        }
        catch
        {
            _blocks.Dispose();
            throw;
        }
    }

    /// <summary>The current row, with its cells as they stand in the file.</summary>
    public SepReader.Row Row => _reader.Current;

    public long Line => _blocks.LineNumber(Row.LineNumberFrom - 1);

    public long NextLine => _blocks.LineNumber(Row.LineNumberToExcl - 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        while (_reader.MoveNext())
        {
            if (Row.Span is [var first, ..] text && first != _comment && ((first > ' ' && first != _separator) || text.ContainsAnyExcept(_blank)))
            {
                return true;
            }
        }

        return _text.Failure is null ? false : throw _text.Failure;
    }

    /// <summary>Whether a cell's raw text is surely its content.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsClean(ReadOnlySpan<char> raw) => raw.Length > 0 && raw[0] > '"' && raw[^1] > ' ' && !_text.HasMasks;

    /// <summary>A cell's content, which is valid until the next call.</summary>
    public ReadOnlySpan<char> Content(ReadOnlySpan<char> raw, out CellForm form)
    {
        var trimmed = raw.Trim(" \t");
        if (raw.TrimStart(' ') is not ['"', ..])
        {
            var bare = Unmasked(_options.Trim ? trimmed : raw);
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
        return _options.UnescapeFormulas && content is [CsvSyntax.FormulaEscape, .. var formula] && CsvSyntax.LooksLikeFormula(formula) ? formula : content;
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
        new(_blocks.Path, reason, Line, column, value ?? Unmasked(Row.Span).ToString());

    public void Dispose()
    {
        _reader.Dispose();
        _text.Dispose();
        _blocks.Dispose();
    }

    private bool IsNullValue(ReadOnlySpan<char> text)
    {
        for (var i = 0; i < _options.NullValues.Count; i++)
        {
            if (text.SequenceEqual(_options.NullValues[i]))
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
        if (!_text.HasMasks)
        {
            return text;
        }

        var result = Scratch(text.Length);
        text.CopyTo(result);
        _text.Unmask(result);
        return result;
    }

    private Span<char> Scratch(int length)
    {
        if (_scratch.Length < length)
        {
            _scratch = new char[length * 2];
        }

        return _scratch.AsSpan(0, length);
    }
}
