using ICSharpCode.SharpZipLib.BZip2;
using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Compression;

/// <summary>Reads every member of a bzip2 file; SharpZipLib stops after the first.</summary>
internal sealed class Bzip2Decoder(CompressedInput input) : BlockReadingStream
{
    private readonly byte[] block = new byte[8 << 10];
    private BZip2InputStream? member;

    public static ReadOnlySpan<byte> BlockMark => "1AY&SY"u8;

    public static ReadOnlySpan<byte> EndMark => [0x17, 0x72, 0x45, 0x38, 0x50, 0x90];

    /// <summary>Whether a member starts here: the header, and then the mark of a block or of the end.</summary>
    public static bool HasSignature(ReadOnlySpan<byte> head) =>
        head is [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', .. var rest]
        && (rest.StartsWith(BlockMark) || rest.StartsWith(EndMark));

    protected override ArraySegment<byte>? NextBlock()
    {
        if (member is null)
        {
            if (input.IsAtEnd)
            {
                return null;
            }

            member = HasSignature(input.Peek(Codecs.SignatureLength))
                ? new BZip2InputStream(input) { IsStreamOwner = false }
                : throw new InvalidDataException("A bzip2 header is missing.");
        }

        var count = member.Read(block, 0, block.Length);
        if (input.WasReadPastEnd)
        {
            throw new EndOfStreamException();
        }

        if (count == 0)
        {
            member.Dispose();
            member = null;
        }

        return new ArraySegment<byte>(block, 0, count);
    }

    protected override void Dispose(bool disposing)
    {
        member?.Dispose();
        base.Dispose(disposing);
    }
}
