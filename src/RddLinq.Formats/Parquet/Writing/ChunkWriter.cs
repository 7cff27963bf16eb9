using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Encodings;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Writing;

/// <summary>Writes a gathered column as one page of values, after a dictionary if that makes it smaller.</summary>
internal sealed class ChunkWriter(Stream output, PageCodec codec, PageCompression compression, CancellationToken cancellation)
{
    private readonly ArrayBufferWriter<byte> pageBytes = new();
    private readonly ArrayBufferWriter<byte> headerBytes = new();
    private readonly DictionaryBuilder dictionary = new();
    private long position = Footer.Magic.Length;
    private long decompressedLength;

    /// <summary>Leaves the buffer empty.</summary>
    public ColumnChunk Flush(ColumnBuffer buffer)
    {
        var (column, start) = (buffer.Column, position);
        var plain = buffer.Plain.WrittenSpan;
        var present = column.DefinitionLevel == 0 ? buffer.Slots : CollectionsMarshal.AsSpan(buffer.Definitions).Count(column.DefinitionLevel);
        var isIndexed = column.Physical != PhysicalType.Boolean && dictionary.TryBuild(plain, present, column.Width);
        decompressedLength = 0;
        if (isIndexed)
        {
            WritePage(PageKind.Dictionary, PageEncoding.Plain, dictionary.Count, dictionary.Entries);
        }

        var dataStart = position;
        pageBytes.ResetWrittenCount();
        AddLevels(buffer.Repetitions, column.RepetitionLevel);
        AddLevels(buffer.Definitions, column.DefinitionLevel);
        if (isIndexed)
        {
            var width = Math.Max(1, HybridEncoder.WidthOf(dictionary.Count - 1));
            pageBytes.Put((byte)width);
            HybridEncoder.Write(dictionary.Indexes, width, pageBytes);
        }
        else if (column.Physical == PhysicalType.Boolean)
        {
            BitPacking.Pack(Array.ConvertAll(plain.ToArray(), bit => bit == 0 ? 0 : 1), width: 1, pageBytes);
        }
        else
        {
            pageBytes.Write(plain);
        }

        WritePage(PageKind.Data, isIndexed ? PageEncoding.RleDictionary : PageEncoding.Plain, buffer.Slots, pageBytes.WrittenSpan);
        var statistics = StatisticsBuilder.Of(column, isIndexed ? dictionary.Entries : plain, nulls: buffer.Slots - present);
        var chunk = new ColumnChunk(codec, buffer.Slots, start, dataStart, position - start, decompressedLength, statistics);
        buffer.Clear();
        return chunk;
    }

    private void AddLevels(List<int> levels, int maxLevel)
    {
        if (maxLevel > 0)
        {
            var start = pageBytes.WrittenCount;
            pageBytes.Put(0);
            HybridEncoder.Write(CollectionsMarshal.AsSpan(levels), HybridEncoder.WidthOf(maxLevel), pageBytes);
            var written = MemoryMarshal.AsMemory(pageBytes.WrittenMemory).Span[start..];
            BinaryPrimitives.WriteInt32LittleEndian(written, written.Length - sizeof(int));
        }
    }

    private void WritePage(PageKind kind, PageEncoding encoding, int slots, ReadOnlySpan<byte> page)
    {
        var stored = compression.Compress(codec, page, cancellation);
        var header = new PageHeader(kind, stored.Length, page.Length, (int)Crc32.HashToUInt32(stored)) { Slots = slots, Encoding = encoding };
        headerBytes.ResetWrittenCount();
        ThriftProtocol.Write(header.ToThrift(), headerBytes);
        output.Write(headerBytes.WrittenSpan);
        output.Write(stored);
        position += headerBytes.WrittenCount + stored.Length;
        decompressedLength += headerBytes.WrittenCount + page.Length;
    }
}
