using System.Buffers.Binary;
using System.IO.Hashing;

namespace RddLinq.Formats.ObjectFiles;

internal enum BlockKind : byte
{
    Shape = 1,
    Rows = 2,
    End = 3,
}

/// <summary>The header of a block of an object file. docs/object-files.md describes the bytes.</summary>
/// <param name="Offset">Where the header starts. The header's checksum covers it, so a block is valid only in its own place.</param>
/// <param name="Kind">What the content is.</param>
/// <param name="Codec">How the content is compressed.</param>
/// <param name="RowCount">Zero unless the content is rows.</param>
/// <param name="Length">Of the content, uncompressed.</param>
/// <param name="StoredLength">Of the bytes that follow the header.</param>
/// <param name="Checksum">Of the bytes that follow the header.</param>
internal readonly record struct Block(long Offset, BlockKind Kind, CompressionCodec Codec, int RowCount, int Length, int StoredLength, uint Checksum)
{
    public const int HeaderSize = 22;
    public const int MaxRows = 8192;

    /// <summary>The version that is written, and the latest that is read.</summary>
    public const int Version = 1;

    /// <summary>Where the first block starts: after the signature and the version.</summary>
    public const int FirstOffset = 12;

    private const int CheckedSize = HeaderSize - sizeof(uint);

    // The index is the number in the file, whatever becomes of the enum.
    private static readonly CompressionCodec[] CodecsByNumber =
    [
        CompressionCodec.None, CompressionCodec.Gzip, CompressionCodec.Zlib, CompressionCodec.Bzip2, CompressionCodec.Zstd,
        CompressionCodec.Snappy, CompressionCodec.Lz4,
    ];

    public static ReadOnlySpan<byte> Signature => "RDDLQOBJ"u8;

    public long End => Offset + HeaderSize + StoredLength;

    /// <summary>Null if the header is damaged.</summary>
    public static Block? Parse(ReadOnlySpan<byte> header, long offset)
    {
        if (BinaryPrimitives.ReadUInt32LittleEndian(header[CheckedSize..]) != HeaderChecksum(header, offset) || header[1] >= CodecsByNumber.Length)
        {
            return null;
        }

        var block = new Block(
            offset,
            (BlockKind)header[0],
            CodecsByNumber[header[1]],
            BinaryPrimitives.ReadInt32LittleEndian(header[2..]),
            BinaryPrimitives.ReadInt32LittleEndian(header[6..]),
            BinaryPrimitives.ReadInt32LittleEndian(header[10..]),
            BinaryPrimitives.ReadUInt32LittleEndian(header[14..]));
        var isSound = Enum.IsDefined(block.Kind) && block.RowCount is >= 0 and <= MaxRows && block.Length >= block.RowCount && block.StoredLength >= 0
            && (block.Codec != CompressionCodec.None || block.StoredLength == block.Length);
        return isSound ? block : null;
    }

    public void WriteTo(Span<byte> header)
    {
        header[0] = (byte)Kind;
        header[1] = (byte)Array.IndexOf(CodecsByNumber, Codec);
        BinaryPrimitives.WriteInt32LittleEndian(header[2..], RowCount);
        BinaryPrimitives.WriteInt32LittleEndian(header[6..], Length);
        BinaryPrimitives.WriteInt32LittleEndian(header[10..], StoredLength);
        BinaryPrimitives.WriteUInt32LittleEndian(header[14..], Checksum);
        BinaryPrimitives.WriteUInt32LittleEndian(header[CheckedSize..], HeaderChecksum(header, Offset));
    }

    private static uint HeaderChecksum(ReadOnlySpan<byte> header, long offset)
    {
        Span<byte> bytes = stackalloc byte[CheckedSize + sizeof(long)];
        header[..CheckedSize].CopyTo(bytes);
        BinaryPrimitives.WriteInt64LittleEndian(bytes[CheckedSize..], offset);
        return Crc32.HashToUInt32(bytes);
    }
}
