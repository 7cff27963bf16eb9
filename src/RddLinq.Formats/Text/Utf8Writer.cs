using System.Text;

namespace RddLinq.Formats.Text;

/// <summary>Writes UTF-8 with no byte-order mark.</summary>
internal static class Utf8Writer
{
    private const int BufferSize = 16 << 10;

    private static readonly UTF8Encoding Encoding = new(encoderShouldEmitUTF8Identifier: false);

    public static StreamWriter Over(Stream output) => new(output, Encoding, BufferSize, leaveOpen: true);
}
