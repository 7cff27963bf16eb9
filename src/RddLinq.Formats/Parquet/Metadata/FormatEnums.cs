namespace RddLinq.Formats.Parquet.Metadata;

// The numbers of these enums are the ones that files store.

internal enum PhysicalType { Boolean, Int32, Int64, Int96, Float, Double, ByteArray, FixedLengthByteArray }

internal enum Repetition { Required, Optional, Repeated }

internal enum PageCodec { None, Snappy, Gzip, Lzo, Brotli, Lz4, Zstd, Lz4Raw }

internal enum PageKind { Data, Index, Dictionary, DataV2 }

internal enum PageEncoding
{
    Plain,
    PlainDictionary = 2,
    Rle,
    BitPacked,
    DeltaBinaryPacked,
    DeltaLengthByteArray,
    DeltaByteArray,
    RleDictionary,
    ByteStreamSplit,
}

internal enum TimeUnit { Milliseconds = 1, Microseconds, Nanoseconds }

internal enum LogicalKind
{
    None,
    String,
    Map,
    List,
    Enum,
    Decimal,
    Date,
    Time,
    Timestamp,
    Interval,
    Integer,
    AlwaysNull,
    Json,
    Bson,
    Uuid,
    Float16,
}
