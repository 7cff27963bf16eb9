using System.Buffers;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Values;

/// <summary>The column that a type is stored in, and how to append one value to it as PLAIN bytes.</summary>
internal sealed record ValueEncoder<T>(PhysicalType Physical, LogicalType Logical, Action<ArrayBufferWriter<byte>, T> Write)
{
    /// <summary>The width of every fixed-length value that is written: UUIDs and wide decimals.</summary>
    public const int FixedLength = 16;

    public ValueEncoder<TFrom> After<TFrom>(Func<TFrom, T> convert) => new(Physical, Logical, (output, value) => Write(output, convert(value)));
}
