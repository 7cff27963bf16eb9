using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RddLinq.Execution.Compilation;

/// <summary>
/// Decimal operators that inline when the digits fit in 64 bits, as money does. They give the same bits as the framework's,
/// to which they leave everything else.
/// </summary>
internal static class FastDecimal
{
    private const int MaxScale = 28;
    private const int ScaleMask = 0x00FF0000;
    private const int ScaleShift = 16;

    private static readonly Dictionary<string, MethodInfo> Operators = new()
    {
        ["op_Addition"] = ((Delegate)Add).Method,
        ["op_Subtraction"] = ((Delegate)Subtract).Method,
        ["op_Multiply"] = ((Delegate)Multiply).Method,
        ["op_LessThan"] = ((Delegate)LessThan).Method,
        ["op_LessThanOrEqual"] = ((Delegate)LessThanOrEqual).Method,
        ["op_GreaterThan"] = ((Delegate)GreaterThan).Method,
        ["op_GreaterThanOrEqual"] = ((Delegate)GreaterThanOrEqual).Method,
    };

    private static ReadOnlySpan<ulong> PowersOfTen => [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000];

    public static MethodInfo? Replacing(MethodInfo method) => method.DeclaringType == typeof(decimal) ? Operators.GetValueOrDefault(method.Name) : null;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static decimal Add(decimal left, decimal right) =>
        TryAlign(left, right, out var a, out var b, out var scale) ? Make(a + b, scale) : left + right;

    /// <summary>A zero or negative difference is left to the framework, which has its own rules for the sign of zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static decimal Subtract(decimal left, decimal right) =>
        TryAlign(left, right, out var a, out var b, out var scale) && a > b ? Make(a - b, scale) : left - right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static decimal Multiply(decimal left, decimal right)
    {
        var (a, b) = (Parts.Of(left), Parts.Of(right));
        var scale = (a.Flags & ScaleMask) + (b.Flags & ScaleMask);
        var product = a.Low * b.Low;
        return (a.High | b.High | ((a.Low | b.Low) >> 32)) == 0 && scale <= MaxScale << ScaleShift && product != 0
            ? Make(product, scale | ((a.Flags ^ b.Flags) & int.MinValue))
            : left * right;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool LessThan(decimal left, decimal right) => TryAlign(left, right, out var a, out var b, out _) ? a < b : left < right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool LessThanOrEqual(decimal left, decimal right) => !LessThan(right, left);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool GreaterThan(decimal left, decimal right) => LessThan(right, left);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool GreaterThanOrEqual(decimal left, decimal right) => !LessThan(left, right);

    /// <summary>Brings two small values that are not negative to the larger of their scales.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryAlign(decimal left, decimal right, out ulong a, out ulong b, out int scale)
    {
        var (x, y) = (Parts.Of(left), Parts.Of(right));
        (a, b, scale) = (x.Low, y.Low, x.Flags);
        if ((x.High | y.High) != 0 || (x.Flags | y.Flags) < 0)
        {
            return false;
        }

        if (x.Flags == y.Flags)
        {
            return (long)(a | b) >= 0;
        }

        var gap = (x.Flags - y.Flags) >> ScaleShift;
        if ((a | b) >> 38 != 0 || (uint)(gap + 7) > 14)
        {
            return false;
        }

        if (gap > 0)
        {
            b *= PowersOfTen[gap];
        }
        else
        {
            a *= PowersOfTen[-gap];
            scale = y.Flags;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static decimal Make(ulong digits, int flags) => Unsafe.BitCast<Parts, decimal>(new Parts(flags, 0, digits));

    /// <summary>The layout of a decimal, which is fixed by its use in COM interop.</summary>
    [StructLayout(LayoutKind.Sequential)]
    internal readonly record struct Parts(int Flags, uint High, ulong Low)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Parts Of(decimal value) => Unsafe.BitCast<decimal, Parts>(value);
    }
}
