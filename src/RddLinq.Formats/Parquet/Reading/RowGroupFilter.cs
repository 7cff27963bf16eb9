using System.Linq.Expressions;
using System.Text;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Sources;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Metadata;
using RddLinq.Formats.Parquet.Values;

namespace RddLinq.Formats.Parquet.Reading;

/// <summary>Tells from statistics that no row of a group can meet a condition. In any doubt, the group is read.</summary>
internal static class RowGroupFilter
{
    public static Predicate<RowGroup> Excluder(FieldBound bound, SchemaNode? column, string createdBy)
    {
        if (column is not { IsFlat: true })
        {
            return _ => false;
        }

        var isOutside = HasSoundBounds(column, createdBy)
            ? Generic.Call<Predicate<ChunkStatistics>?>(typeof(RowGroupFilter), nameof(RangeTest), [bound.Value.GetType()], bound, column)
            : null;

        // A comparison with null is false in C#.
        return group => group.Chunks[column.ChunkIndex].Statistics is var statistics
            && (statistics.Nulls == group.Rows || (statistics is { Min: not null, Max: not null } && isOutside?.Invoke(statistics) == true));
    }

    private static bool HasSoundBounds(SchemaNode column, string createdBy) => column.Logical.Kind switch
    {
        _ when column.Physical == PhysicalType.Int96 => false,

        // Parquet.Net writes the bounds of every timestamp in milliseconds, whatever its unit, and does not order text by its bytes.
        LogicalKind.Timestamp or LogicalKind.Time or LogicalKind.String when createdBy.StartsWith("Parquet.Net", StringComparison.OrdinalIgnoreCase) => false,

        // Early C++ writers misordered decimals that are stored as bytes.
        LogicalKind.Decimal when createdBy.StartsWith("parquet-cpp version", StringComparison.Ordinal) =>
            column.Physical is PhysicalType.Int32 or PhysicalType.Int64,
        LogicalKind.None or LogicalKind.Integer or LogicalKind.Decimal or LogicalKind.Date or LogicalKind.Time or LogicalKind.Timestamp => true,
        LogicalKind.String or LogicalKind.Enum => true,
        _ => false,
    };

    private static Predicate<ChunkStatistics>? RangeTest<T>(FieldBound bound, SchemaNode column)
    {
        if (column.Logical.Kind != LogicalKind.Decimal && column.Physical is PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray)
        {
            // Bytes order differently from .NET's strings and from whatever is parsed from them, so only equality carries over.
            var wanted = bound is { Comparison: ExpressionType.Equal, Value: string text } ? Encoding.UTF8.GetBytes(text) : null;
            return wanted is null ? null : statistics =>
                wanted.AsSpan().SequenceCompareTo(statistics.Min) < 0 || wanted.AsSpan().SequenceCompareTo(statistics.Max) > 0;
        }

        // Every other conversion keeps order, so the converted bounds hold for the converted values.
        var (decoder, value, order) = (ValueDecoders.For<T>(column), (T)bound.Value, Comparer<T>.Default);
        return decoder is null || IsNaN(value) ? null : statistics =>
            TryDecode(decoder, column, statistics.Min!, out var min) && TryDecode(decoder, column, statistics.Max!, out var max) && order.Compare(min, max) <= 0
            && bound.Comparison switch
            {
                ExpressionType.Equal => order.Compare(value, min) < 0 || order.Compare(value, max) > 0,
                ExpressionType.LessThan => order.Compare(min, value) >= 0,
                ExpressionType.LessThanOrEqual => order.Compare(min, value) > 0,
                ExpressionType.GreaterThan => order.Compare(max, value) <= 0,
                ExpressionType.GreaterThanOrEqual => order.Compare(max, value) < 0,
                _ => false,
            };
    }

    private static bool TryDecode<T>(ValueDecoder<T> decoder, SchemaNode column, byte[] bound, out T value)
    {
        value = default!;
        if (column.Width > 0 && bound.Length != column.Width)
        {
            return false;
        }

        try
        {
            decoder.Decode(column.Width > 0 ? bound : [.. BitConverter.GetBytes(bound.Length), .. bound], new Span<T>(ref value));
            return !IsNaN(value);
        }
        catch (BadValueException)
        {
            return false;
        }
    }

    private static bool IsNaN<T>(T value) => value is double.NaN or float.NaN || (value is Half half && Half.IsNaN(half));
}
