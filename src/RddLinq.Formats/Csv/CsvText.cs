using System.Buffers;
using System.Text;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>
/// A split's text as Sep needs it. Sep takes every quote for the start or end of a quoted cell, and only some characters for
/// separators, so what it would mistake is masked as a lone surrogate, which decoded text never holds.
/// </summary>
internal sealed class CsvText(RecordBlocks blocks, CsvFraming framing, char separator) : TextReader
{
    private const char MaskBase = '\uDC00';

    private char[] buffer = [];
    private int start;
    private int end;

    /// <summary>What ended the text early. It is held back so that the rows before it are read first.</summary>
    public DataFileException? Failure { get; private set; }

    public bool HasMasks { get; private set; }

    /// <summary>The separator in the text that this reader gives.</summary>
    public char Separator { get; } = separator is ',' or ';' or '\t' or '|' ? separator : ',';

    public void Unmask(Span<char> text)
    {
        for (var i = 0; i < text.Length; i++)
        {
            var isMask = char.IsLowSurrogate(text[i]) && (i == 0 || !char.IsHighSurrogate(text[i - 1]));
            text[i] = isMask ? (char)(text[i] - MaskBase) : text[i] == Separator ? separator : text[i];
        }
    }

    public override int Peek() => start < end || Refill() ? buffer[start] : -1;

    public override int Read() => start < end || Refill() ? buffer[start++] : -1;

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        var count = start < end || Refill() ? Math.Min(buffer.Length, end - start) : 0;
        this.buffer.AsSpan(start, count).CopyTo(buffer);
        start += count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        ArrayPool<char>.Shared.Return(buffer);
        buffer = [];
        base.Dispose(disposing);
    }

    private bool Refill()
    {
        try
        {
            Decode(Failure is null ? blocks.Next() : []);
        }
        catch (DataFileException error)
        {
            Failure = error;
        }

        return start < end;
    }

    private void Decode(ReadOnlySpan<byte> block)
    {
        if (buffer.Length < block.Length)
        {
            ArrayPool<char>.Shared.Return(buffer);
            buffer = ArrayPool<char>.Shared.Rent(block.Length);
        }

        (start, end) = (0, 0);
        var decoded = 0;
        foreach (var stray in framing.StraysIn(block))
        {
            end += Encoding.UTF8.GetChars(block[decoded..stray], buffer.AsSpan(end));
            buffer[end++] = (char)(MaskBase + '"');
            (decoded, HasMasks) = (stray + 1, true);
        }

        end += Encoding.UTF8.GetChars(block[decoded..], buffer.AsSpan(end));
        if (Separator != separator)
        {
            buffer.AsSpan(0, end).Replace(Separator, (char)(MaskBase + Separator));
            buffer.AsSpan(0, end).Replace(separator, Separator);
            HasMasks = true;
        }
    }
}
