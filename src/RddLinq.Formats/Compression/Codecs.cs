using RddLinq.Formats.Streams;

namespace RddLinq.Formats.Compression;

/// <summary>Every codec as a stream, in the form that Hadoop reads and writes.</summary>
internal static class Codecs
{
    /// <summary>How many of a file's first bytes <see cref="Detect"/> needs.</summary>
    public const int SignatureLength = 10;

    private const int ZstdLevel = 3;

    public static string Suffix(CompressionCodec codec) => codec switch
    {
        CompressionCodec.None => "",
        CompressionCodec.Gzip => ".gz",
        CompressionCodec.Zlib => ".deflate",
        CompressionCodec.Bzip2 => ".bz2",
        CompressionCodec.Zstd => ".zst",
        CompressionCodec.Snappy => ".snappy",
        CompressionCodec.Lz4 => ".lz4",
        _ => throw Unknown(codec),
    };

    public static CompressionCodec FromSuffix(string path) => Path.GetExtension(path).ToUpperInvariant() switch
    {
        ".GZ" or ".GZIP" => CompressionCodec.Gzip,
        ".DEFLATE" or ".ZLIB" or ".ZZ" => CompressionCodec.Zlib,
        ".BZ2" => CompressionCodec.Bzip2,
        ".ZST" or ".ZSTD" => CompressionCodec.Zstd,
        ".SNAPPY" or ".SZ" => CompressionCodec.Snappy,
        ".LZ4" => CompressionCodec.Lz4,
        _ => CompressionCodec.None,
    };

    /// <summary>The codec that a file's first bytes announce, or else the one that its name does.</summary>
    public static CompressionCodec Detect(string path, ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, 0x08, ..] => CompressionCodec.Gzip,
        [0x28, 0xB5, 0x2F, 0xFD, ..] => CompressionCodec.Zstd,
        _ when Bzip2Decoder.HasSignature(head) => CompressionCodec.Bzip2,
        _ when head.StartsWith(FrameDecoders.Lz4Signature) => CompressionCodec.Lz4,
        _ when head.StartsWith(FrameDecoders.SnappySignature) => CompressionCodec.Snappy,
        _ => FromSuffix(path),
    };

    /// <summary>Reads the rest of <paramref name="compressed"/>, and owns it. Cut or corrupt data throws <see cref="InvalidDataException"/>.</summary>
    public static Stream Decompress(Stream compressed, CompressionCodec codec) => new DecodingStream(new CompressedInput(compressed), codec);

    /// <summary>Disposing of the result completes the compressed stream, and leaves <paramref name="output"/> open.</summary>
    public static Stream Compress(Stream output, CompressionCodec codec) => codec switch
    {
        CompressionCodec.Gzip => new DeflateEncoder(output, isGzip: true),
        CompressionCodec.Zlib => new DeflateEncoder(output, isGzip: false),
        CompressionCodec.Bzip2 => new Bzip2Encoder(output),
        CompressionCodec.Zstd => ZstdWithChecksum(output),
        CompressionCodec.Snappy or CompressionCodec.Lz4 => new HadoopBlockEncoder(output, codec),
        _ => throw Unknown(codec),
    };

    /// <summary>Writes <paramref name="bytes"/> as one whole compressed stream.</summary>
    public static void Compress(ReadOnlySpan<byte> bytes, Stream output, CompressionCodec codec, CancellationToken cancellation)
    {
        using var encoder = Compress(output, codec);
        new CancellableStream(encoder, cancellation).Write(bytes);
    }

    private static ZstdSharp.CompressionStream ZstdWithChecksum(Stream output)
    {
        var stream = new ZstdSharp.CompressionStream(output, ZstdLevel, leaveOpen: true);
        stream.SetParameter(ZstdSharp.Unsafe.ZSTD_cParameter.ZSTD_c_checksumFlag, 1);
        return stream;
    }

    private static ArgumentOutOfRangeException Unknown(CompressionCodec codec) => new(nameof(codec), codec, "Not a compression codec.");
}
