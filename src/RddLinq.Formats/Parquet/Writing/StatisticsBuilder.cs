using System.Numerics;
using System.Runtime.InteropServices;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Encodings;
using RddLinq.Formats.Parquet.Metadata;
using RddLinq.Formats.Parquet.Values;

namespace RddLinq.Formats.Parquet.Writing;

/// <summary>Finds the least and greatest of PLAIN values, in the order that the format defines for their type.</summary>
internal static class StatisticsBuilder
{
    /// <summary>Longer bounds would swell the footer, and are left out.</summary>
    private const int LongestBound = 256;

    public static ChunkStatistics Of(SchemaNode column, ReadOnlySpan<byte> plain, long nulls)
    {
        var (min, max) = plain.IsEmpty ? default : (column.Physical, column.Logical.IsUnsigned) switch
        {
            (PhysicalType.Int32, false) => OfNumbers<int>(plain),
            (PhysicalType.Int32, true) => OfNumbers<uint>(plain),
            (PhysicalType.Int64, false) => OfNumbers<long>(plain),
            (PhysicalType.Int64, true) => OfNumbers<ulong>(plain),
            (PhysicalType.Float, _) => OfNumbers<float>(plain),
            (PhysicalType.Double, _) => OfNumbers<double>(plain),
            _ when column.Logical.Kind == LogicalKind.Decimal =>
                OfBytes(plain, column.Width, (a, b) => Decimals.ReadUnscaled(a).CompareTo(Decimals.ReadUnscaled(b))),
            _ => OfBytes(plain, column.Width, (a, b) => a.SequenceCompareTo(b)),
        };
        return new ChunkStatistics(nulls, min, max);
    }

    /// <summary>Readers disagree on where NaN sorts, so values that hold one get no bounds.</summary>
    private static (byte[]?, byte[]?) OfNumbers<T>(ReadOnlySpan<byte> plain) where T : unmanaged, INumber<T>
    {
        var values = MemoryMarshal.Cast<byte, T>(plain);
        var (min, max) = (values[0], values[0]);
        foreach (var value in values)
        {
            (min, max) = (T.Min(min, value), T.Max(max, value));
        }

        return T.IsNaN(min) ? default : (MemoryMarshal.AsBytes([min]).ToArray(), MemoryMarshal.AsBytes([max]).ToArray());
    }

    private static (byte[]?, byte[]?) OfBytes(ReadOnlySpan<byte> plain, int width, Func<ReadOnlySpan<byte>, ReadOnlySpan<byte>, int> compare)
    {
        var cursor = new ByteCursor(plain);
        var min = PlainBytes.Next(ref cursor, width);
        var max = min;
        while (!cursor.Rest.IsEmpty)
        {
            var value = PlainBytes.Next(ref cursor, width);
            min = compare(value, min) < 0 ? value : min;
            max = compare(value, max) > 0 ? value : max;
        }

        return Math.Max(min.Length, max.Length) <= LongestBound ? (min.ToArray(), max.ToArray()) : default;
    }
}
