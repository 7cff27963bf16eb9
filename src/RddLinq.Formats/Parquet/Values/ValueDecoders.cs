using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Cells;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Values;

/// <summary>Which columns can be read as which types, and how.</summary>
internal static class ValueDecoders
{
    /// <summary>Null if the column cannot be read as <typeparamref name="T"/>.</summary>
    public static ValueDecoder<T>? For<T>(SchemaNode column)
    {
        var type = typeof(T);
        if (Nullable.GetUnderlyingType(type) is { } underlying)
        {
            return Generic.Call<ValueDecoder<T>?>(typeof(ValueDecoders), nameof(Lifted), [underlying], column);
        }

        return (ValueDecoder<T>?)((column.Logical.Kind, column.Physical) switch
        {
            (LogicalKind.AlwaysNull, _) => new BytesDecoder<T>(column.Width, _ => default!),
            (LogicalKind.Decimal, PhysicalType.Int32 or PhysicalType.Int64 or PhysicalType.ByteArray or PhysicalType.FixedLengthByteArray) =>
                FromDecimal<T>(column),
            (LogicalKind.Date, PhysicalType.Int32) => FromDateTime(new CopyingDecoder<int>().Then(Times.FromDays), type),
            (LogicalKind.Timestamp, PhysicalType.Int64) => FromTimestamp(column.Logical, type),
            (LogicalKind.Time, PhysicalType.Int32 or PhysicalType.Int64) => FromTime(column, type),
            (LogicalKind.Interval, _) when column.Width == 12 => new BytesDecoder<TimeSpan>(12, Times.FromInterval) as ValueDecoder<T>,
            (LogicalKind.Float16, _) when column.Width == 2 => Number(new CopyingDecoder<Half>(), type),
            (LogicalKind.Uuid, _) when column.Width == 16 && type != typeof(byte[]) => FromUuid(type),
            (_, PhysicalType.Boolean) => new CopyingDecoder<bool>() as ValueDecoder<T>,
            (_, PhysicalType.Int32 or PhysicalType.Int64) => FromInteger(column, type),
            (_, PhysicalType.Int96) when type == typeof(long) => new BytesDecoder<long>(12, Times.MicrosecondsOfInt96),
            (_, PhysicalType.Int96) => FromDateTime(new BytesDecoder<DateTime>(12, Times.FromInt96), type),
            (_, PhysicalType.Float) => Number(new CopyingDecoder<float>(), type),
            (_, PhysicalType.Double) => Number(new CopyingDecoder<double>(), type),
            _ => FromBytes<T>(column),
        });
    }

    private static ValueDecoder<T?>? Lifted<T>(SchemaNode column) where T : struct => For<T>(column)?.Then(value => (T?)value);

    private static object? FromInteger(SchemaNode column, Type type) => (column.Physical, column.Logical.IsUnsigned) switch
    {
        _ when type.IsEnum => Generic.Call<object>(typeof(ValueDecoders), nameof(EnumByValue), [type, Enum.GetUnderlyingType(type)], column),
        (PhysicalType.Int32, false) => Number(new CopyingDecoder<int>(), type),
        (PhysicalType.Int32, true) => Number(new CopyingDecoder<uint>(), type),
        (_, false) => Number(new CopyingDecoder<long>(), type),
        (_, true) => Number(new CopyingDecoder<ulong>(), type),
    };

    private static ValueDecoder<TEnum> EnumByValue<TEnum, TValue>(SchemaNode column) =>
        ((ValueDecoder<TValue>)FromInteger(column, typeof(TValue))!).Then(Unsafe.BitCast<TValue, TEnum>);

    private static object? Number<TStored>(ValueDecoder<TStored> stored, Type type) =>
        type == typeof(TStored) ? stored
        : Implements(type, typeof(INumber<>)) ? Generic.Call<object>(typeof(ValueDecoders), nameof(OtherNumber), [typeof(TStored), type], stored)
        : null;

    /// <summary>Only a fractional type may round.</summary>
    private static ValueDecoder<T> OtherNumber<TStored, T>(ValueDecoder<TStored> stored) where TStored : INumber<TStored> where T : INumber<T>
    {
        var isInteger = Implements(typeof(T), typeof(IBinaryInteger<>));
        return stored.Then(value =>
        {
            try
            {
                var converted = T.CreateChecked(value);
                return (isInteger ? TStored.IsInteger(value) : T.IsFinite(converted) == TStored.IsFinite(value))
                    ? converted
                    : throw BadValueException.DoesNotFit(value, typeof(T));
            }
            catch (OverflowException)
            {
                throw BadValueException.DoesNotFit(value, typeof(T));
            }
        });
    }

    private static bool Implements(Type type, Type definition) => type.IsValueType && TypeFacts.Is(type, definition);

    private static object? FromDecimal<T>(SchemaNode column)
    {
        var scale = column.Logical.Scale;
        if (typeof(T) == typeof(double) || typeof(T) == typeof(float))
        {
            return Number(Unscaled(column).Then(unscaled => Decimals.ToDouble(unscaled, scale)), typeof(T));
        }

        var decimals = column.Physical switch
        {
            PhysicalType.Int32 when scale < Decimals.PaddedScale => new DecimalDecoder<int>((byte)scale),
            PhysicalType.Int64 when scale < Decimals.PaddedScale => new DecimalDecoder<long>((byte)scale),
            _ => Unscaled(column).Then(unscaled => Decimals.ToDecimal(unscaled, scale)),
        };
        return typeof(T) == typeof(TimeSpan) ? decimals.Then(Times.FromSeconds) : Number(decimals, typeof(T));
    }

    private static BytesDecoder<Int128> Unscaled(SchemaNode column) => new(column.Width, column.Physical switch
    {
        PhysicalType.Int32 => bytes => BinaryPrimitives.ReadInt32LittleEndian(bytes),
        PhysicalType.Int64 => bytes => BinaryPrimitives.ReadInt64LittleEndian(bytes),
        _ => Decimals.ReadUnscaled,
    });

    private static object? FromTimestamp(LogicalType logical, Type type)
    {
        var (stored, unit, kind) = (new CopyingDecoder<long>(), logical.Unit, logical.IsUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified);
        return type == typeof(long) ? stored : FromDateTime(stored.Then(count => Times.FromTimestamp(count, unit, kind)), type);
    }

    private static object? FromDateTime(ValueDecoder<DateTime> times, Type type) =>
        type == typeof(DateTime) ? times
        : type == typeof(DateTimeOffset) ? times.Then(time => new DateTimeOffset(time.Ticks, TimeSpan.Zero))
        : type == typeof(DateOnly) ? times.Then(Times.ToDate)
        : null;

    private static object? FromTime(SchemaNode column, Type type)
    {
        var unit = column.Logical.Unit;
        var spans = ((ValueDecoder<long>)FromInteger(column, typeof(long))!).Then(count => Times.FromTimeOfDay(count, unit));
        return type == typeof(TimeSpan) ? spans : type == typeof(TimeOnly) ? spans.Then(Times.ToTime) : null;
    }

    private static object? FromUuid(Type type)
    {
        var ids = new BytesDecoder<Guid>(16, bytes => new Guid(bytes, bigEndian: true));
        return type == typeof(Guid) ? ids : type == typeof(string) ? ids.Then(id => id.ToString()) : null;
    }

    private static object? FromBytes<T>(SchemaNode column)
    {
        var (type, texts) = (typeof(T), new StringDecoder(column.Width));
        return type == typeof(string) ? texts
            : type == typeof(byte[]) ? new BytesDecoder<byte[]>(column.Width, bytes => bytes.ToArray())
            : type == typeof(char) ? texts.Then(text => text is [var only] ? only : throw BadValueException.DoesNotFit(text, type))
            : type == typeof(Guid) ? texts.Then(text => Guid.TryParse(text, out var id) ? id : throw BadValueException.DoesNotFit(text, type))
            : type == typeof(Uri) ? texts.Then(ToUri)
            : type.IsEnum ? EnumByName<T>(texts)
            : null;
    }

    private static Uri ToUri(string text) =>
        Uri.TryCreate(text, UriKind.RelativeOrAbsolute, out var uri) ? uri : throw BadValueException.DoesNotFit(text, typeof(Uri));

    private static ValueDecoder<T> EnumByName<T>(StringDecoder names)
    {
        var (parse, context) = (CellParsers.For<T>()!, new CellContext(() => Spelling.Unknown));

        // A value that has no name is saved as its number. Unlike a cell that someone typed, it is no slip.
        return names.Then(name => parse(name, context, out var value) ? value
            : name is ['-' or (>= '0' and <= '9'), ..] && Enum.TryParse(typeof(T), name, out var numbered) ? (T)numbered
            : throw new BadValueException(name, $"it is not a member of {typeof(T).Name}"));
    }
}
