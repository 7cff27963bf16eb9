using System.Buffers;
using System.Buffers.Binary;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Values;

/// <summary>Which types are written as which columns.</summary>
internal static class ValueEncoders
{
    private const int MaxLongPrecision = 18;

    /// <summary>Null if the type is not a single value that Parquet can hold.</summary>
    public static ValueEncoder<T>? For<T>(ParquetSaveOptions options)
    {
        var unit = options.Nanoseconds ? TimeUnit.Nanoseconds : TimeUnit.Microseconds;
        return (ValueEncoder<T>?)(object?)(default(T) switch
        {
            Enum => Text().After<T>(value => value!.ToString()!),
            bool => Raw<bool>(PhysicalType.Boolean, LogicalType.None),
            sbyte => Int32(LogicalType.Integer(8, isSigned: true)).After<sbyte>(value => value),
            byte => Int32(LogicalType.Integer(8, isSigned: false)).After<byte>(value => value),
            short => Int32(LogicalType.Integer(16, isSigned: true)).After<short>(value => value),
            ushort => Int32(LogicalType.Integer(16, isSigned: false)).After<ushort>(value => value),
            int => Int32(LogicalType.None),
            uint => Raw<uint>(PhysicalType.Int32, LogicalType.Integer(32, isSigned: false)),
            long => Int64(LogicalType.None),
            ulong => Raw<ulong>(PhysicalType.Int64, LogicalType.Integer(64, isSigned: false)),
            Half => Raw<float>(PhysicalType.Float, LogicalType.None).After<Half>(value => (float)value),
            float => Raw<float>(PhysicalType.Float, LogicalType.None),
            double => Raw<double>(PhysicalType.Double, LogicalType.None),
            decimal => Decimal(options.DecimalPrecision, options.DecimalScale),
            char => Text().After<char>(char.ToString),
            Guid => new ValueEncoder<Guid>(
                PhysicalType.FixedLengthByteArray, new(LogicalKind.Uuid), (output, id) => id.TryWriteBytes(output.Append(16), bigEndian: true, out _)),
            DateOnly => Int32(new(LogicalKind.Date)).After<DateOnly>(Times.ToDays),
            DateTime => Int64(LogicalType.Timestamp(unit, isUtc: false)).After<DateTime>(time => Times.ToTimestamp(time, unit)),
            DateTimeOffset => Int64(LogicalType.Timestamp(unit, isUtc: true)).After<DateTimeOffset>(time => Times.ToTimestamp(time.UtcDateTime, unit)),
            TimeOnly => Int64(LogicalType.Time(unit, isUtc: false)).After<TimeOnly>(time => Times.ToTimestamp(DateTime.UnixEpoch.AddTicks(time.Ticks), unit)),
            TimeSpan => Decimal(precision: 19, scale: 7).After<TimeSpan>(Times.ToSeconds),
            _ when typeof(T) == typeof(string) => Text(),
            _ when typeof(T) == typeof(Uri) => Text().After<Uri>(uri => uri.OriginalString),
            _ when typeof(T) == typeof(byte[]) =>
                new ValueEncoder<byte[]>(PhysicalType.ByteArray, LogicalType.None, (output, bytes) => bytes.CopyTo(Prefixed(output, bytes.Length))),
            _ => (object?)null,
        });
    }

    private static ValueEncoder<T> Raw<T>(PhysicalType physical, LogicalType logical) where T : unmanaged => new(physical, logical, ByteWriting.Put);

    private static ValueEncoder<int> Int32(LogicalType logical) => Raw<int>(PhysicalType.Int32, logical);

    private static ValueEncoder<long> Int64(LogicalType logical) => Raw<long>(PhysicalType.Int64, logical);

    private static ValueEncoder<string> Text() =>
        new(PhysicalType.ByteArray, new(LogicalKind.String), (output, text) => StrictUtf8.Encode(text, Prefixed(output, StrictUtf8.Length(text))));

    private static Span<byte> Prefixed(ArrayBufferWriter<byte> output, int length)
    {
        output.Put(length);
        return output.Append(length);
    }

    private static ValueEncoder<decimal> Decimal(int precision, int scale)
    {
        var logical = LogicalType.Decimal(precision, scale);
        return precision <= MaxLongPrecision
            ? new(PhysicalType.Int64, logical, (output, value) => output.Put((long)Unscaled(value)))
            : new(PhysicalType.FixedLengthByteArray, logical, (output, value) => BinaryPrimitives.WriteInt128BigEndian(output.Append(16), Unscaled(value)));

        Int128 Unscaled(decimal value) => Decimals.ToUnscaled(value, precision, scale)
            ?? throw new BadValueException(value, $"it does not fit DECIMAL({precision}, {scale}); round it, or set DecimalPrecision and DecimalScale");
    }
}
