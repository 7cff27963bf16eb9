namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>What stands before each page.</summary>
/// <param name="Kind">What the page holds.</param>
/// <param name="Length">The bytes that follow in the file.</param>
/// <param name="DecompressedLength">The same before compression.</param>
/// <param name="Checksum">The CRC-32 of the bytes that follow.</param>
internal sealed record PageHeader(PageKind Kind, int Length, int DecompressedLength, int? Checksum)
{
    /// <summary>The count of dictionary entries, or of values, nulls and empty lists.</summary>
    public int Slots { get; init; }

    public PageEncoding Encoding { get; init; }

    /// <summary>Version 1 only, which puts each kind of level after its length and compresses it with the values.</summary>
    public (PageEncoding Repetitions, PageEncoding Definitions) LevelEncodings { get; init; }

    /// <summary>Version 2 only, which never compresses levels.</summary>
    public (int Repetitions, int Definitions) LevelLengths { get; init; }

    public bool IsCompressed { get; init; } = true;

    public static PageHeader Read(ThriftStruct fields)
    {
        var header = new PageHeader((PageKind)fields.Size(1), Length: fields.Size(3), DecompressedLength: fields.Size(2), Checksum: fields[4] as int?);
        switch (header.Kind)
        {
            case PageKind.Data:
                var data = fields.Required<ThriftStruct>(5);
                var encodings = ((PageEncoding)data.Size(4), (PageEncoding)data.Size(3));
                return header with { Slots = data.Size(1), Encoding = (PageEncoding)data.Size(2), LevelEncodings = encodings };
            case PageKind.Dictionary:
                return header with { Slots = fields.Required<ThriftStruct>(7).Size(1) };
            case PageKind.DataV2:
                var v2 = fields.Required<ThriftStruct>(8);
                var lengths = (v2.Size(6), v2.Size(5));
                return header with { Slots = v2.Size(1), Encoding = (PageEncoding)v2.Size(4), LevelLengths = lengths, IsCompressed = v2[7] is not false };
            default:
                return header;
        }
    }

    /// <summary>For a dictionary or a page of version 1.</summary>
    public ThriftStruct ToThrift() => new()
    {
        [1] = (int)Kind,
        [2] = DecompressedLength,
        [3] = Length,
        [4] = Checksum,
        [5] = Kind == PageKind.Data ? new ThriftStruct { [1] = Slots, [2] = (int)Encoding, [3] = (int)PageEncoding.Rle, [4] = (int)PageEncoding.Rle } : null,
        [7] = Kind == PageKind.Dictionary ? new ThriftStruct { [1] = Slots, [2] = (int)Encoding } : null,
    };
}
