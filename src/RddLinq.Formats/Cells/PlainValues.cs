using System.Runtime.CompilerServices;
using csFastFloat;

namespace RddLinq.Formats.Cells;

/// <summary>Fast paths for values spelled as programs write them. Whatever they decline is left to <see cref="CellParsers"/>.</summary>
internal static class PlainValues
{
    /// <summary>Any number of this many digits fits a long.</summary>
    private const int SafeDigits = 18;

    private const long LargestExactDouble = 1L << 53;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18];

    /// <param name="text">The cell.</param>
    /// <param name="mark">The decimal mark, or NUL while it is not known.</param>
    /// <param name="value">The value.</param>
    /// <remarks>The JIT keeps only the branch for <typeparamref name="T"/>.</remarks>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParse<T>(ReadOnlySpan<char> text, char mark, out T value)
    {
        if (typeof(T) == typeof(int) || typeof(T) == typeof(int?))
        {
            return Give(TryInteger(text, out var whole) && whole == (int)whole, (int)whole, out value);
        }

        if (typeof(T) == typeof(long) || typeof(T) == typeof(long?))
        {
            return Give(TryInteger(text, out var whole), whole, out value);
        }

        if (typeof(T) == typeof(short) || typeof(T) == typeof(short?))
        {
            return Give(TryInteger(text, out var whole) && whole == (short)whole, (short)whole, out value);
        }

        if (typeof(T) == typeof(double) || typeof(T) == typeof(double?))
        {
            return Give(TryDouble(text, mark, out var number), number, out value);
        }

        if (typeof(T) == typeof(float) || typeof(T) == typeof(float?))
        {
            return Give(TrySingle(text, mark, out var number), number, out value);
        }

        if (typeof(T) == typeof(decimal) || typeof(T) == typeof(decimal?))
        {
            return Give(TryDecimal(text, mark, out var number), number, out value);
        }

        if (typeof(T) == typeof(DateOnly) || typeof(T) == typeof(DateOnly?))
        {
            return Give(TryDate(text, out var date) && text.Length == 10, date, out value);
        }

        if (typeof(T) == typeof(DateTime) || typeof(T) == typeof(DateTime?))
        {
            return Give(TryDateTime(text, out var moment), moment, out value);
        }

        if (typeof(T) == typeof(bool) || typeof(T) == typeof(bool?))
        {
            return Give(text is "true" or "false", text.Length == 4, out value);
        }

        value = default!;
        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Give<TValue, T>(bool parsed, TValue result, out T value)
        where TValue : struct
    {
        TValue? nullable = result;
        value = typeof(T) == typeof(TValue) ? Unsafe.As<TValue, T>(ref result) : Unsafe.As<TValue?, T>(ref nullable);
        return parsed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryInteger(ReadOnlySpan<char> text, out long value)
    {
        var negative = text is ['-', ..];
        var digits = text[(negative ? 1 : 0)..];
        var (sum, valid) = (0L, digits.Length is > 0 and <= SafeDigits);
        foreach (var character in digits)
        {
            valid &= char.IsAsciiDigit(character);
            sum = (sum * 10) + (character - '0');
        }

        value = negative ? -sum : sum;
        return valid;
    }

    /// <summary>Reads digits with at most one mark between them. Past <see cref="SafeDigits"/>, the mantissa is meaningless.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryFixedPoint(ReadOnlySpan<char> digits, char mark, out long mantissa, out int scale)
    {
        (mantissa, scale) = (0, 0);
        var sum = 0L;
        for (var i = 0; i < digits.Length; i++)
        {
            var character = digits[i];
            if (char.IsAsciiDigit(character))
            {
                sum = (sum * 10) + (character - '0');
            }
            else if (character == mark && mark != '\0' && scale == 0 && i > 0 && i < digits.Length - 1)
            {
                scale = digits.Length - 1 - i;
            }
            else
            {
                return false;
            }
        }

        mantissa = sum;
        return !digits.IsEmpty;
    }

    private static bool TryDouble(ReadOnlySpan<char> text, char mark, out double value)
    {
        var negative = text is ['-', ..];
        var digits = text[(negative ? 1 : 0)..];
        value = 0;
        if (!TryFixedPoint(digits, mark, out var mantissa, out var scale))
        {
            return false;
        }

        if (digits.Length > SafeDigits || mantissa > LargestExactDouble)
        {
            return FastDoubleParser.TryParseDouble(text, out value, decimal_separator: scale == 0 ? '.' : mark) && double.IsFinite(value);
        }

        // Both operands are exact, so the quotient is correctly rounded.
        var magnitude = mantissa / PowersOfTen[scale];
        value = negative ? -magnitude : magnitude;
        return true;
    }

    private static bool TrySingle(ReadOnlySpan<char> text, char mark, out float value)
    {
        value = 0;
        return TryFixedPoint(text[(text is ['-', ..] ? 1 : 0)..], mark, out _, out var scale)
            && FastFloatParser.TryParseFloat(text, out value, decimal_separator: scale == 0 ? '.' : mark) && float.IsFinite(value);
    }

    private static bool TryDecimal(ReadOnlySpan<char> text, char mark, out decimal value)
    {
        var negative = text is ['-', ..];
        var digits = text[(negative ? 1 : 0)..];
        var parsed = TryFixedPoint(digits, mark, out var mantissa, out var scale) && digits.Length <= SafeDigits;
        value = parsed ? new decimal((int)mantissa, (int)(mantissa >> 32), 0, negative, (byte)scale) : default;
        return parsed;
    }

    private static bool TryDate(ReadOnlySpan<char> text, out DateOnly date)
    {
        date = default;
        if (text.Length < 10 || text[4] != '-' || text[7] != '-')
        {
            return false;
        }

        var (century, years, month, day) = (TwoDigits(text, 0), TwoDigits(text, 2), TwoDigits(text, 5), TwoDigits(text, 8));
        var year = (century * 100) + years;
        if ((century | years) < 0 || year == 0 || month is < 1 or > 12 || day < 1 || (day > 28 && day > DateTime.DaysInMonth(year, month)))
        {
            return false;
        }

        date = new DateOnly(year, month, day);
        return true;
    }

    private static bool TryDateTime(ReadOnlySpan<char> text, out DateTime moment)
    {
        moment = default;
        var ticks = 0L;
        var isUtc = text is [.., 'Z'];
        if (!TryDate(text, out var date) || (text.Length > 10 && !(text[10] is 'T' or ' ' && TryTime(text[11..(text.Length - (isUtc ? 1 : 0))], out ticks))))
        {
            return false;
        }

        moment = new DateTime((date.DayNumber * TimeSpan.TicksPerDay) + ticks, isUtc ? DateTimeKind.Utc : DateTimeKind.Unspecified);
        return true;
    }

    private static bool TryTime(ReadOnlySpan<char> text, out long ticks)
    {
        const int TickDigits = 7;
        ticks = 0;
        if (text.Length < 8 || text[2] != ':' || text[5] != ':')
        {
            return false;
        }

        if (text.Length > 8)
        {
            var fraction = text[9..];
            if (text[8] != '.' || fraction.Length > TickDigits || !TryFixedPoint(fraction, '\0', out ticks, out _))
            {
                return false;
            }

            ticks *= (long)PowersOfTen[TickDigits - fraction.Length];
        }

        var (hour, minute, second) = (TwoDigits(text, 0), TwoDigits(text, 3), TwoDigits(text, 6));
        ticks += ((((hour * 60) + minute) * 60) + second) * TimeSpan.TicksPerSecond;
        return (uint)hour < 24 && (uint)minute < 60 && (uint)second < 60;
    }

    /// <summary>-1 unless both are digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TwoDigits(ReadOnlySpan<char> text, int index) =>
        char.IsAsciiDigit(text[index]) && char.IsAsciiDigit(text[index + 1]) ? ((text[index] - '0') * 10) + (text[index + 1] - '0') : -1;
}
