using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Sorting;

/// <summary>Encodes keys as unsigned integers in the order of their default comparer.</summary>
internal static class SortPrefixes
{
    private const ulong SignBit = 1UL << 63;

    /// <param name="isExact">Different keys get different codes.</param>
    /// <returns>Null if the type has no encoding.</returns>
    public static Func<Expression, Expression>? For(Type type, out bool isExact)
    {
        isExact = type != typeof(decimal);
        if (Nullable.GetUnderlyingType(type) is { } underlying)
        {
            // Null shares the lowest code.
            var encode = For(underlying, out _);
            isExact = false;
            return encode is null ? null : key => Condition(key.IsNotNull(), encode(key.Member(nameof(Nullable<>.Value))), Constant(0UL));
        }

        var number = type.IsEnum ? Enum.GetUnderlyingType(type) : type;
        Func<Expression, Expression>? encoding = number switch
        {
            _ when number == typeof(ulong) => key => Convert(key, typeof(ulong)),
            _ when number == typeof(bool) => key => Condition(key, Constant(1UL), Constant(0UL)),
            _ when number == typeof(double) || number == typeof(float) => key => Call(((Delegate)OfDouble).Method, key.As(typeof(double))),
            _ when number == typeof(decimal) => key => Call(((Delegate)OfDecimal).Method, key),
            _ when number == typeof(DateOnly) => key => OfSigned(key.Member(nameof(DateOnly.DayNumber))),
            _ when number == typeof(DateTimeOffset) => key => OfSigned(key.Member(nameof(DateTimeOffset.UtcTicks))),
            _ when number == typeof(DateTime) || number == typeof(TimeSpan) || number == typeof(TimeOnly) =>
                key => OfSigned(key.Member(nameof(DateTime.Ticks))),
            _ when number.IsPrimitive && number != typeof(nint) && number != typeof(nuint) => OfSigned,
            _ => null,
        };
        isExact &= encoding is not null;
        return encoding;
    }

    public static Expression Ordinal(Expression text) => Call(((Delegate)OfText).Method, text);

    /// <summary>The first eight characters a byte each, up to the first that does not fit in one.</summary>
    public static ulong OfText(string? text)
    {
        ulong prefix = 0;
        for (var i = 0; i < Math.Min(text?.Length ?? 0, sizeof(ulong)); i++)
        {
            prefix |= (ulong)Math.Min((int)text![i], byte.MaxValue) << (56 - (8 * i));
            if (text[i] >= byte.MaxValue)
            {
                break;
            }
        }

        return prefix;
    }

    /// <summary>NaN sorts first, and adding zero turns -0.0 into 0.0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong OfDouble(double value)
    {
        var bits = BitConverter.DoubleToInt64Bits(value + 0.0);
        return double.IsNaN(value) ? 0 : (ulong)(bits ^ (bits >> 63)) ^ ((ulong)~bits & SignBit);
    }

    /// <summary>Rounds to four places, which keeps the order.</summary>
    public static ulong OfDecimal(decimal value) => (ulong)decimal.ToOACurrency(Math.Clamp(value, -9e14m, 9e14m)) ^ SignBit;

    private static Expression OfSigned(Expression key) => ExclusiveOr(Convert(key.As(typeof(long)), typeof(ulong)), Constant(SignBit));
}
