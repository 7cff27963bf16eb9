using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Compression;
using RddLinq.Formats.Parquet.Metadata;
using Snappier;
using ZstdSharp;

namespace RddLinq.Formats.Parquet.Encodings;

/// <summary>Parquet compresses each page as one bare block of known size, not as the stream that a compressed file holds.</summary>
internal sealed class PageCompression : IDisposable
{
    private readonly PooledArray<byte> compressedRoom = new();
    private Decompressor? zstdReader;
    private Compressor? zstdWriter;

    /// <summary>Fills <paramref name="page"/> exactly, or throws.</summary>
    public void Decompress(PageCodec codec, ArraySegment<byte> compressed, Span<byte> page)
    {
        var length = codec switch
        {
            PageCodec.Snappy => Unsnappy(compressed, page),
            PageCodec.Zstd => Unzstd(compressed, page),
            PageCodec.Gzip => Gunzip(compressed, page),
            PageCodec.Brotli => BrotliDecoder.TryDecompress(compressed, page, out var written) ? written : -1,
            PageCodec.Lz4 when IsHadoopLz4(compressed, page) => page.Length,
            PageCodec.Lz4 or PageCodec.Lz4Raw => LZ4Codec.Decode(compressed, page),
            _ => throw new InvalidDataException($"the codec {codec} is not supported"),
        };
        if (length != page.Length)
        {
            throw new InvalidDataException($"a {codec} page does not decompress to the {page.Length} bytes that its header states");
        }
    }

    /// <summary>The result is valid until the next call.</summary>
    public ReadOnlySpan<byte> Compress(PageCodec codec, ReadOnlySpan<byte> page, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        if (codec == PageCodec.None)
        {
            return page;
        }

        // Snappy's worst case is the largest of the codecs'.
        var room = compressedRoom.Reserve(Snappy.GetMaxCompressedLength(page.Length) + 256);
        return room.AsSpan(0, codec switch
        {
            PageCodec.Snappy => Snappy.Compress(page, room),
            PageCodec.Zstd => (zstdWriter ??= new Compressor(3)).Wrap(page, room.AsSpan()),
            PageCodec.Gzip => Gzip(page, room, cancellation),
            PageCodec.Lz4Raw => LZ4Codec.Encode(page, room),
            _ => throw new ArgumentOutOfRangeException(nameof(codec)),
        });
    }

    public void Dispose()
    {
        compressedRoom.Dispose();
        zstdReader?.Dispose();
        zstdWriter?.Dispose();
    }

    private static int Unsnappy(ReadOnlySpan<byte> compressed, Span<byte> page) =>
        new ByteCursor(compressed).Varint() == (ulong)page.Length && Snappy.TryDecompress(compressed, page, out var written) ? written : -1;

    private int Unzstd(ReadOnlySpan<byte> compressed, Span<byte> page)
    {
        try
        {
            return (zstdReader ??= new Decompressor()).Unwrap(compressed, page);
        }
        catch (ZstdException error)
        {
            throw new InvalidDataException($"a Zstd page does not decompress ({error.Message})", error);
        }
    }

    private static int Gunzip(ArraySegment<byte> compressed, Span<byte> page)
    {
        using var gzip = new GZipStream(new MemoryStream(compressed.Array!, compressed.Offset, compressed.Count), CompressionMode.Decompress);
        var length = gzip.ReadAtLeast(page, page.Length, throwOnEndOfStream: false);
        return gzip.ReadByte() < 0 ? length : -1;
    }

    private static int Gzip(ReadOnlySpan<byte> page, ArraySegment<byte> room, CancellationToken cancellation)
    {
        using var output = new MemoryStream(room.Array!, room.Offset, room.Count);
        Codecs.Compress(page, output, CompressionCodec.Gzip, cancellation);
        return (int)output.Position;
    }

    /// <summary>Under the old codec id, Java wrote blocks with two sizes before each, and other writers a bare block.</summary>
    private static bool IsHadoopLz4(ReadOnlySpan<byte> compressed, Span<byte> page)
    {
        while (compressed.Length >= 8)
        {
            var (size, stored) = (BinaryPrimitives.ReadUInt32BigEndian(compressed), BinaryPrimitives.ReadUInt32BigEndian(compressed[4..]));
            if (size > page.Length || stored > compressed.Length - 8 || LZ4Codec.Decode(compressed.Slice(8, (int)stored), page) != size)
            {
                return false;
            }

            compressed = compressed[(8 + (int)stored)..];
            page = page[(int)size..];
        }

        return compressed.IsEmpty && page.IsEmpty;
    }
}
