using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace RddLinq.Formats.Text;

/// <summary>Recognises encodings, and turns their text into valid UTF-8.</summary>
internal static class TextEncodings
{
    public const string UnknownEncoding =
        "The text is neither UTF-8 nor Windows-1252. Set Encoding in the options, for example to " +
        "CodePagesEncodingProvider.Instance.GetEncoding(1251), or to Encoding.UTF8 to read bad bytes as U+FFFD.";

    private const int Western = 1252;

    /// <summary>Western words hold no more accented letters in a row; words of other scripts are nothing else.</summary>
    private const int MostAccentsInARow = 3;

    private static readonly SearchValues<byte> WesternPunctuation = SearchValues.Create(0x80, 0x85, 0x91, 0x92, 0x93, 0x94, 0x96, 0x97, 0xA0, 0xAB, 0xBB);

    /// <summary>Unassigned in Windows-1252, or next to unused there and common in Shift JIS and the DOS code pages.</summary>
    private static readonly SearchValues<byte> NotInWestern = SearchValues.Create(0x81, 0x82, 0x83, 0x88, 0x8D, 0x8F, 0x90, 0x98, 0x9D);

    public static int? FromByteOrderMark(ReadOnlySpan<byte> head) => head switch
    {
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8.CodePage,
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.CodePage,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true).CodePage,
        [0xFF, 0xFE, ..] => Encoding.Unicode.CodePage,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode.CodePage,
        _ => null,
    };

    /// <summary>Latin text in UTF-16 has a zero in nearly every second byte, and in no other.</summary>
    public static int? UnmarkedUtf16(ReadOnlySpan<byte> head)
    {
        Span<int> zeros = [0, 0];
        for (var i = 0; i < head.Length; i++)
        {
            zeros[i % 2] += head[i] == 0 ? 1 : 0;
        }

        var most = Math.Max(2, head.Length / 3);
        return head.Length % 2 != 0 ? null
            : zeros[0] == 0 && zeros[1] > most ? Encoding.Unicode.CodePage
            : zeros[1] == 0 && zeros[0] > most ? Encoding.BigEndianUnicode.CodePage
            : null;
    }

    public static bool IsAsciiCompatible(int codePage) =>
        codePage == Encoding.UTF8.CodePage || (Find(codePage) is { IsSingleByte: true } encoding && encoding.GetBytes("\n,\"") is [0x0A, 0x2C, 0x22]);

    public static Encoding Strict(int codePage)
    {
        var encoding = (Encoding)Find(codePage).Clone();
        encoding.DecoderFallback = DecoderFallback.ExceptionFallback;
        return encoding;
    }

    /// <summary>Gives whole lines as valid UTF-8.</summary>
    /// <returns>The offset of the first bytes whose encoding is unknown, in which case there is no text; or else -1.</returns>
    public static int ToUtf8(ArraySegment<byte> bytes, int? codePage, out ArraySegment<byte> utf8)
    {
        utf8 = bytes;
        if (codePage is null || codePage == Encoding.UTF8.CodePage ? Utf8.IsValid(bytes) : Ascii.IsValid(bytes))
        {
            return -1;
        }

        if (codePage is { } known)
        {
            utf8 = Encoding.UTF8.GetBytes(Find(known).GetString(bytes));
            return -1;
        }

        return RepairWestern(bytes, out utf8);
    }

    private static Encoding Find(int codePage) => CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);

    // Each run of non-ASCII bytes is judged alone, so the result cannot depend on where a split or a block starts.
    private static int RepairWestern(ReadOnlySpan<byte> bytes, out ArraySegment<byte> utf8)
    {
        var western = Find(Western);
        var repaired = new MemoryStream(bytes.Length + (bytes.Length / 8));
        var rest = bytes;
        while (rest.IndexOfAnyInRange<byte>(0x80, 0xFF) is >= 0 and var start)
        {
            repaired.Write(rest[..start]);
            rest = rest[start..];
            var run = rest.IndexOfAnyInRange<byte>(0, 0x7F) is >= 0 and var length ? rest[..length] : rest;
            if (Utf8.IsValid(run))
            {
                repaired.Write(run);
            }
            else if (!run.ContainsAny(NotInWestern) && run.Length - run.CountAny(WesternPunctuation) <= MostAccentsInARow)
            {
                repaired.Write(Encoding.UTF8.GetBytes(western.GetString(run)));
            }
            else
            {
                utf8 = default;
                return bytes.Length - rest.Length;
            }

            rest = rest[run.Length..];
        }

        repaired.Write(rest);
        utf8 = new ArraySegment<byte>(repaired.GetBuffer(), 0, (int)repaired.Length);
        return -1;
    }
}
