using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RddLinq.Formats.Text;

/// <summary>Finds and counts line ends, which are LF, CR or CRLF.</summary>
internal static class Lines
{
    public const byte Cr = (byte)'\r';
    public const byte Lf = (byte)'\n';

    /// <summary>Takes the first line off <paramref name="text"/>, and gives it without its ending.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Take(scoped ref ReadOnlySpan<byte> text)
    {
        var end = text.IndexOfAny(Cr, Lf);
        var line = end < 0 ? text : text[..end];
        text = end < 0 ? default : text[(end + (text[end..] is [Cr, Lf, ..] ? 2 : 1))..];
        return line;
    }

    public static int CountEnds(ReadOnlySpan<byte> text)
    {
        var count = text.Count(Lf);
        var i = text.IndexOf(Cr);
        if (i < 0)
        {
            return count;
        }

        for (; i + Vector128<byte>.Count < text.Length; i += Vector128<byte>.Count)
        {
            var returns = Vector128.Equals(Vector128.Create(text[i..]), Vector128.Create(Cr));
            var feeds = Vector128.Equals(Vector128.Create(text[(i + 1)..]), Vector128.Create(Lf));
            count += BitOperations.PopCount(Vector128.AndNot(returns, feeds).ExtractMostSignificantBits());
        }

        for (; i < text.Length; i++)
        {
            count += text[i..] is [Cr] or [Cr, not Lf, ..] ? 1 : 0;
        }

        return count;
    }
}
