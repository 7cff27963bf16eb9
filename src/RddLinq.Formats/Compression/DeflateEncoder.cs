using System.IO.Compression;
using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Compression;

/// <summary>The framework's gzip or zlib, but with a valid stream for no input too, for which the framework writes nothing.</summary>
internal sealed class DeflateEncoder(Stream output, bool isGzip) : WritingStream
{
    private Stream? encoder;
    private bool isComplete;

    private static ReadOnlySpan<byte> EmptyGzip => [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 0xFF, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    private static ReadOnlySpan<byte> EmptyZlib => [0x78, 0x9C, 3, 0, 0, 0, 0, 1];

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (!buffer.IsEmpty)
        {
            encoder ??= isGzip
                ? new GZipStream(output, CompressionLevel.Optimal, leaveOpen: true)
                : new ZLibStream(output, CompressionLevel.Optimal, leaveOpen: true);
            encoder.Write(buffer);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !isComplete)
        {
            isComplete = true;
            encoder?.Dispose();
            output.Write(encoder is not null ? [] : isGzip ? EmptyGzip : EmptyZlib);
        }

        base.Dispose(disposing);
    }
}
