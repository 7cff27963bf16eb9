using System.Buffers.Binary;
using System.IO.Hashing;
using Microsoft.Win32.SafeHandles;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Encodings;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Reading;

/// <summary>Reads a column's chunks page by page, and splits each page into levels and values.</summary>
internal sealed class PageReader(SafeFileHandle file, SchemaNode column, int maxPageBytes) : IDisposable
{
    /// <summary>Enough for nearly any header, and for many small pages in one read.</summary>
    private const int ReadAhead = 16 * 1024;
    private const int MaxHeaderBytes = 16 * 1024 * 1024;

    private readonly PooledArray<byte> storedRoom = new();
    private readonly PooledArray<byte> pageRoom = new();
    private readonly PageCompression compression = new();
    private ArraySegment<byte> ahead = ArraySegment<byte>.Empty;
    private PageCodec codec;
    private long position;
    private long end;
    private long slotsLeft;

    public HybridDecoder Repetitions { get; } = new();

    public HybridDecoder Definitions { get; } = new();

    /// <summary>The current page's values, still in its encoding.</summary>
    public ArraySegment<byte> Values { get; private set; }

    public void Start(RowGroup group)
    {
        var chunk = group.Chunks[column.ChunkIndex];
        (codec, position, end, slotsLeft) = (chunk.Codec, chunk.Start, chunk.Start + chunk.Length, chunk.Slots);
        ahead = ArraySegment<byte>.Empty;
    }

    /// <summary>Moves to the next dictionary or page of values; null once all the chunk's values have come.</summary>
    public PageHeader? Next()
    {
        while (slotsLeft > 0)
        {
            var header = ReadHeader();
            var stored = Peek(PageLimit.Check(header.Length, maxPageBytes))[..header.Length];
            Skip(header.Length);
            if (header.Checksum is { } checksum && Crc32.HashToUInt32(stored) != (uint)checksum)
            {
                throw new InvalidDataException("a page does not match its checksum");
            }

            switch (header.Kind)
            {
                case PageKind.Dictionary:
                    Values = Decompress(header, stored, header.DecompressedLength);
                    return header;
                case PageKind.Data:
                    Values = Decompress(header, stored, header.DecompressedLength);
                    TakeLevels(Repetitions, column.RepetitionLevel, header.LevelEncodings.Repetitions);
                    TakeLevels(Definitions, column.DefinitionLevel, header.LevelEncodings.Definitions);
                    break;
                case PageKind.DataV2:
                    Values = stored;
                    TakeLevels(Repetitions, column.RepetitionLevel, header.LevelLengths.Repetitions);
                    TakeLevels(Definitions, column.DefinitionLevel, header.LevelLengths.Definitions);
                    Values = Decompress(header, Values, header.DecompressedLength - (stored.Count - Values.Count));
                    break;
                default:
                    continue;
            }

            slotsLeft -= header.Slots;
            return slotsLeft >= 0 ? header : throw new InvalidDataException("its pages hold more values than the footer says");
        }

        return null;
    }

    /// <summary>Takes a length and that many bytes from the front of <see cref="Values"/>.</summary>
    public ArraySegment<byte> TakePrefixed() => Take(BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int))));

    public void Dispose()
    {
        storedRoom.Dispose();
        pageRoom.Dispose();
        compression.Dispose();
    }

    private void TakeLevels(HybridDecoder levels, int maxLevel, PageEncoding encoding)
    {
        if (maxLevel > 0 && encoding != PageEncoding.Rle)
        {
            throw new InvalidDataException($"the encoding {encoding} is not supported for levels");
        }

        TakeLevels(levels, maxLevel, maxLevel == 0 ? 0 : BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int))));
    }

    private void TakeLevels(HybridDecoder levels, int maxLevel, int length)
    {
        levels.Start(Take(length), HybridEncoder.WidthOf(maxLevel));
        if (maxLevel == 0)
        {
            levels.StartZeros();
        }
    }

    private ArraySegment<byte> Take(int length)
    {
        var taken = (uint)length <= Values.Count ? Values[..length] : throw ByteCursor.EndsEarly();
        Values = Values[length..];
        return taken;
    }

    private ArraySegment<byte> Decompress(PageHeader header, ArraySegment<byte> stored, int length)
    {
        if (codec == PageCodec.None || !header.IsCompressed || stored.Count == 0)
        {
            return stored;
        }

        var page = pageRoom.Reserve(length >= 0 ? PageLimit.Check(length, maxPageBytes) : throw ByteCursor.EndsEarly());
        compression.Decompress(codec, stored, page);
        return page;
    }

    /// <summary>A header does not state its own length, so one that seems cut short is tried again with more bytes.</summary>
    private PageHeader ReadHeader()
    {
        for (var wanted = ReadAhead / 4; ; wanted *= 16)
        {
            try
            {
                var cursor = new ByteCursor(Peek((int)Math.Min(wanted, end - position)));
                var header = PageHeader.Read(ThriftProtocol.Read(ref cursor));
                Skip(cursor.Position);
                return header;
            }
            catch (InvalidDataException) when (wanted < Math.Min(MaxHeaderBytes, end - position))
            {
            }
        }
    }

    /// <summary>The chunk's next bytes: at least <paramref name="length"/> of them.</summary>
    private ArraySegment<byte> Peek(int length)
    {
        if (ahead.Count < length)
        {
            ahead = storedRoom.Reserve(length <= end - position
                ? (int)Math.Min(Math.Min((long)length + ReadAhead, end - position), Array.MaxLength)
                : throw ByteCursor.EndsEarly());
            for (var filled = 0; filled < ahead.Count;)
            {
                filled += RandomAccess.Read(file, ahead.AsSpan(filled), position + filled) is var read and > 0 ? read : throw ByteCursor.EndsEarly();
            }
        }

        return ahead;
    }

    private void Skip(int length)
    {
        ahead = ahead[length..];
        position += length;
    }
}
