using System.Text;
using System.Text.Unicode;

namespace RddLinq.Formats.Binary;

/// <summary>UTF-8 that refuses what it cannot convert, where the framework's default would put U+FFFD.</summary>
internal static class StrictUtf8
{
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Ascii.IsValid(bytes) ? Encoding.Latin1.GetString(bytes)
        : Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes)
        : throw BadValueException.OfBytes(bytes, "it is not UTF-8 text; read it as byte[]");

    /// <summary>Fills <paramref name="bytes"/>, whose length is <see cref="Length"/>.</summary>
    public static void Encode(string text, Span<byte> bytes)
    {
        if (Utf8.FromUtf16(text, bytes, out _, out _, replaceInvalidSequences: false) != System.Buffers.OperationStatus.Done)
        {
            throw new BadValueException(text, "it holds half of a surrogate pair, which UTF-8 cannot store");
        }
    }

    public static int Length(string text) => Encoding.UTF8.GetByteCount(text);
}
