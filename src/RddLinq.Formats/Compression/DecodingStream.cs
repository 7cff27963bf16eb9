using System.IO.Compression;
using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Compression;

/// <summary>
/// Decodes with the library for a codec, and makes them all fail alike: each library has exceptions of its own, and some
/// take a cut stream for a complete one.
/// </summary>
internal sealed class DecodingStream(CompressedInput input, CompressionCodec codec) : ReadingStream
{
    /// <summary>A gzip member that holds <see cref="ProbeText"/>.</summary>
    private static readonly byte[] GzipProbe = CompressProbe();

    private Stream? decoder;
    private bool ended;

    private static ReadOnlySpan<byte> ProbeText => "The member before this one was whole."u8;

    protected override int ReadSome(Span<byte> buffer)
    {
        if (ended)
        {
            return 0;
        }

        try
        {
            decoder ??= CreateDecoder();
            var count = decoder.Read(buffer);
            if (count == 0)
            {
                CheckWhole(decoder);
                ended = true;
            }

            return count;
        }
        catch (Exception error) when (error is EndOfStreamException or not (IOException or OutOfMemoryException or OperationCanceledException))
        {
            throw new InvalidDataException($"The {codec} data is cut short or corrupt.", error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            decoder?.Dispose();
            input.Dispose();
        }

        base.Dispose(disposing);
    }

    private static byte[] CompressProbe()
    {
        using var bytes = new MemoryStream();
        using (var gzip = Codecs.Compress(bytes, CompressionCodec.Gzip))
        {
            gzip.Write(ProbeText);
        }

        return bytes.ToArray();
    }

    private Stream CreateDecoder() => codec switch
    {
        CompressionCodec.None => input,
        CompressionCodec.Gzip => new GZipStream(input, CompressionMode.Decompress, leaveOpen: true),
        CompressionCodec.Zlib => new ZLibStream(input, CompressionMode.Decompress, leaveOpen: true),
        CompressionCodec.Bzip2 => new Bzip2Decoder(input),
        CompressionCodec.Zstd => new ZstdSharp.DecompressionStream(input, checkEndOfStream: true, leaveOpen: true),
        _ => FrameDecoders.TryCreate(input, codec) ?? new HadoopBlockDecoder(input, codec),
    };

    private void CheckWhole(Stream decoder)
    {
        if (!input.IsAtEnd)
        {
            throw new InvalidDataException("Other bytes follow the compressed data.");
        }

        // A whole zlib stream ends by itself. gzip always looks for another member, which decodes only after a whole one.
        if ((codec == CompressionCodec.Zlib && input.WasReadPastEnd) || (codec == CompressionCodec.Gzip && !DecodesProbe(decoder)))
        {
            throw new EndOfStreamException();
        }
    }

    private bool DecodesProbe(Stream decoder)
    {
        input.Append(GzipProbe);
        Span<byte> decoded = stackalloc byte[ProbeText.Length + 1];
        return decoded[..decoder.ReadAtLeast(decoded, decoded.Length, throwOnEndOfStream: false)].SequenceEqual(ProbeText);
    }
}
