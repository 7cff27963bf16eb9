using System.Buffers.Binary;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Values;

/// <summary>Parquet counts days or units of time from 1970. What is finer than .NET's tick of 100 ns is dropped.</summary>
internal static class Times
{
    private const int EpochDay = 719_162;
    private const int EpochJulianDay = 2_440_588;
    private const long EpochTicks = EpochDay * TimeSpan.TicksPerDay;

    public static int ToDays(DateOnly date) => date.DayNumber - EpochDay;

    public static DateTime FromDays(int days) => (uint)(days + EpochDay) <= DateOnly.MaxValue.DayNumber
        ? new DateTime((days + EpochDay) * TimeSpan.TicksPerDay)
        : throw new BadValueException(days, "that many days since 1970 are outside the years 1 to 9999");

    public static long ToTimestamp(DateTime time, TimeUnit unit) => unit == TimeUnit.Microseconds
        ? (time.Ticks / TimeSpan.TicksPerMicrosecond) - (EpochTicks / TimeSpan.TicksPerMicrosecond)
        : Math.Abs(time.Ticks - EpochTicks) <= long.MaxValue / TimeSpan.NanosecondsPerTick ? (time.Ticks - EpochTicks) * TimeSpan.NanosecondsPerTick
        : throw new BadValueException(time, "nanosecond timestamps reach only from 1677 to 2262");

    public static DateTime FromTimestamp(long count, TimeUnit unit, DateTimeKind kind) =>
        ToTicks(count, unit) is { } ticks && (ulong)(ticks + EpochTicks) <= (ulong)DateTime.MaxValue.Ticks
            ? new DateTime(ticks + EpochTicks, kind)
            : throw new BadValueException(count, $"that many {Spell(unit)} since 1970 are outside the years 1 to 9999; read it as long");

    /// <summary>Nanoseconds of the day, then a Julian day. Spark lets far dates overflow, and wrapping the same way restores them.</summary>
    public static long MicrosecondsOfInt96(ReadOnlySpan<byte> bytes)
    {
        var days = BinaryPrimitives.ReadInt32LittleEndian(bytes[8..]) - (long)EpochJulianDay;
        return (days * TimeSpan.MicrosecondsPerDay) + (BinaryPrimitives.ReadInt64LittleEndian(bytes) / 1000);
    }

    public static DateTime FromInt96(ReadOnlySpan<byte> bytes) =>
        FromTimestamp(MicrosecondsOfInt96(bytes), TimeUnit.Microseconds, DateTimeKind.Unspecified)
            .AddTicks(Math.Max(0, BinaryPrimitives.ReadInt64LittleEndian(bytes) % 1000 / TimeSpan.NanosecondsPerTick));

    public static TimeSpan FromTimeOfDay(long count, TimeUnit unit) => new(ToTicks(count, unit) ?? throw BadValueException.DoesNotFit(count, typeof(TimeSpan)));

    public static TimeSpan FromSeconds(decimal seconds) =>
        seconds >= ToSeconds(TimeSpan.MinValue) && seconds <= ToSeconds(TimeSpan.MaxValue)
            ? new TimeSpan((long)(seconds * TimeSpan.TicksPerSecond))
            : throw BadValueException.DoesNotFit(seconds, typeof(TimeSpan));

    public static decimal ToSeconds(TimeSpan span) => span.Ticks * 0.0000001m;

    /// <summary>Months, days and milliseconds.</summary>
    public static TimeSpan FromInterval(ReadOnlySpan<byte> bytes)
    {
        var months = BinaryPrimitives.ReadUInt32LittleEndian(bytes);
        var (days, milliseconds) = (BinaryPrimitives.ReadUInt32LittleEndian(bytes[4..]), BinaryPrimitives.ReadUInt32LittleEndian(bytes[8..]));
        return months == 0
            ? FromTimeOfDay((days * TimeSpan.MillisecondsPerDay) + milliseconds, TimeUnit.Milliseconds)
            : throw new BadValueException($"{months} months", "a month has no fixed length, so it does not fit TimeSpan");
    }

    public static DateOnly ToDate(DateTime time) =>
        time.Ticks % TimeSpan.TicksPerDay == 0 ? DateOnly.FromDateTime(time) : throw BadValueException.DoesNotFit(time, typeof(DateOnly));

    public static TimeOnly ToTime(TimeSpan span) =>
        (ulong)span.Ticks < TimeSpan.TicksPerDay ? new TimeOnly(span.Ticks) : throw BadValueException.DoesNotFit(span, typeof(TimeOnly));

    private static long? ToTicks(long count, TimeUnit unit) => unit switch
    {
        TimeUnit.Nanoseconds => (count / TimeSpan.NanosecondsPerTick) - (count % TimeSpan.NanosecondsPerTick < 0 ? 1 : 0),
        TimeUnit.Microseconds => Scale(count, TimeSpan.TicksPerMicrosecond),
        _ => Scale(count, TimeSpan.TicksPerMillisecond),
    };

    private static long? Scale(long count, long factor) => Math.BigMul(count, factor, out var product) == product >> 63 ? product : null;

    private static string Spell(TimeUnit unit) => unit.ToString().ToLowerInvariant();
}
