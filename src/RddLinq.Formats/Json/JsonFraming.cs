using System.Buffers;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Json;

/// <summary>Finds where values end when they are not one to a line. It only pairs brackets and quotes; each value is checked when it is read.</summary>
internal sealed class JsonFraming(int maxBytes) : RecordFraming(maxBytes, LimitOption)
{
    public const string LimitOption = "JsonOptions.MaxRowBytes";

    private static readonly SearchValues<byte> Structure = SearchValues.Create("\"[]{}/"u8);
    private static readonly SearchValues<byte> Gap = SearchValues.Create(" \t\r\n,"u8);
    private static readonly SearchValues<byte> ScalarEnd = SearchValues.Create(" \t\r\n,\"[]{}/"u8);

    /// <summary>The offset past white space, commas and whole comments.</summary>
    public static int SkipGap(ReadOnlySpan<byte> text, int offset, bool isLast)
    {
        while (text[offset..].IndexOfAnyExcept(Gap) is >= 0 and var skipped)
        {
            offset += skipped;
            if (text[offset..] is not [(byte)'/', (byte)'/' or (byte)'*', ..] || CommentEnd(text, offset, isLast) is not (>= 0 and var end))
            {
                return offset;
            }

            offset = end;
        }

        return text.Length;
    }

    /// <summary>The offset past the value, or the lone closing bracket, at an offset; -1 if the text ends first.</summary>
    public static int ValueEnd(ReadOnlySpan<byte> text, int offset, bool isLast)
    {
        if (!Structure.Contains(text[offset]))
        {
            return text[offset..].IndexOfAny(ScalarEnd) is >= 0 and var length ? offset + length : isLast ? text.Length : -1;
        }

        var depth = 0;
        while (text[offset..].IndexOfAny(Structure) is >= 0 and var skipped)
        {
            offset += skipped;
            depth += text[offset] is (byte)'[' or (byte)'{' ? 1 : text[offset] is (byte)']' or (byte)'}' ? -1 : 0;
            offset = text[offset] == '"' ? StringEnd(text, offset) : text[offset] == '/' ? CommentEnd(text, offset, isLast) : offset + 1;
            if (offset < 0 || depth <= 0)
            {
                return offset;
            }
        }

        return -1;
    }

    public override int WholeLength(ReadOnlySpan<byte> text, bool isLast, out FramingFault? fault)
    {
        var length = SkipGap(text, 0, isLast);
        while (length < text.Length && ValueEnd(text, length, isLast) is >= 0 and var end)
        {
            length = SkipGap(text, end, isLast);
        }

        fault = isLast && length < text.Length ? new FramingFault(length, "A value starts here and never ends. The file may be cut short.") : null;
        return length;
    }

    private static int StringEnd(ReadOnlySpan<byte> text, int open)
    {
        for (var offset = open + 1; offset < text.Length && text[offset..].IndexOfAny((byte)'"', (byte)'\\') is >= 0 and var skipped; offset += skipped + 2)
        {
            if (text[offset + skipped] == '"')
            {
                return offset + skipped + 1;
            }
        }

        return -1;
    }

    private static int CommentEnd(ReadOnlySpan<byte> text, int slash, bool isLast) => text[slash..] switch
    {
        [_, (byte)'*', .. var rest] => rest.IndexOf("*/"u8) is >= 0 and var index ? slash + index + 4 : -1,
        [_, (byte)'/', .. var rest] => rest.IndexOfAny(Lines.Cr, Lines.Lf) is >= 0 and var index ? slash + index + 2 : isLast ? text.Length : -1,
        [_] when !isLast => -1,
        _ => slash + 1,
    };
}
