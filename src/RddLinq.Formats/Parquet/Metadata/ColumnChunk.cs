using System.Text;

namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>The pages of one column in one row group.</summary>
/// <param name="Codec">What compresses each page.</param>
/// <param name="Slots">The count of values, nulls and empty lists.</param>
/// <param name="Start">The offset of the first page, which is the dictionary if there is one.</param>
/// <param name="DataStart">The offset of the first page of values.</param>
/// <param name="Length">The bytes of all pages in the file.</param>
/// <param name="DecompressedLength">The same before compression.</param>
/// <param name="Statistics">What the writer noted about the values.</param>
internal sealed record ColumnChunk(PageCodec Codec, long Slots, long Start, long DataStart, long Length, long DecompressedLength, ChunkStatistics Statistics)
{
    public static ColumnChunk Read(ThriftStruct chunk, SchemaNode column)
    {
        if (chunk[8] is not null || chunk.Text(1) is { Length: > 0 })
        {
            throw new InvalidDataException($"its column '{column}' is encrypted or kept in another file, which is not supported");
        }

        var details = chunk.Required<ThriftStruct>(3);
        var dataStart = details.LongSize(9);
        var start = details[11] is long dictionaryStart and > 0 && (dictionaryStart < dataStart || dataStart == 0) ? dictionaryStart : dataStart;
        return new ColumnChunk(
            Codec: (PageCodec)details.Size(4),
            Slots: details.LongSize(5),
            start,
            dataStart,
            Length: details.LongSize(7),
            DecompressedLength: details.LongSize(6),
            ChunkStatistics.Read(details[12] as ThriftStruct, column));
    }

    public ThriftStruct ToThrift(SchemaNode column)
    {
        var hasDictionary = Start < DataStart;
        PageEncoding[] encodings = hasDictionary ? [PageEncoding.Plain, PageEncoding.Rle, PageEncoding.RleDictionary] : [PageEncoding.Plain, PageEncoding.Rle];
        return new ThriftStruct
        {
            [2] = 0L,
            [3] = new ThriftStruct
            {
                [1] = (int?)column.Physical,
                [2] = Array.ConvertAll(encodings, encoding => (object)(int)encoding),
                [3] = column.Path.Select(Encoding.UTF8.GetBytes).ToArray(),
                [4] = (int)Codec,
                [5] = Slots,
                [6] = DecompressedLength,
                [7] = Length,
                [9] = DataStart,
                [11] = hasDictionary ? Start : null,
                [12] = new ThriftStruct { [3] = Statistics.Nulls, [5] = Statistics.Max, [6] = Statistics.Min },
            },
        };
    }
}
