using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.Parquet.Values;

/// <summary>Parquet stores a decimal as an integer, with one scale for the whole column.</summary>
internal static class Decimals
{
    public const int MaxPrecision = 38;

    /// <summary>The scale that writers use when they do not know the data's. From it up, trailing zeros are only padding.</summary>
    public const int PaddedScale = 18;

    private const int MaxDecimalScale = 28;

    private static readonly UInt128[] PowersOfTen = [.. Enumerable.Range(0, MaxPrecision + 1).Select(power => (UInt128)BigInteger.Pow(10, power))];

    /// <summary>Reads big-endian two's complement of any length.</summary>
    public static Int128 ReadUnscaled(ReadOnlySpan<byte> bytes) =>
        bytes.Length == 16 ? BinaryPrimitives.ReadInt128BigEndian(bytes)
        : TryRead(bytes, out Int128 unscaled) ? unscaled
        : throw BadValueException.OfBytes(bytes, $"it has more than {MaxPrecision} digits");

    public static decimal ToDecimal(Int128 unscaled, int scale)
    {
        var (magnitude, digits) = ((UInt128)(unscaled < 0 ? -unscaled : unscaled), scale);
        if (scale >= PaddedScale || magnitude >> 96 != 0)
        {
            for (var zeros = 32; zeros > 0; zeros /= 2)
            {
                // A multiple of a power of ten is a multiple of that power of two, which is far cheaper to test.
                if (digits >= zeros && UInt128.TrailingZeroCount(magnitude) >= (uint)zeros
                    && UInt128.DivRem(magnitude, PowersOfTen[zeros]) is var (shorter, rest) && rest == 0)
                {
                    (magnitude, digits) = (shorter, digits - zeros);
                }
            }
        }

        return magnitude >> 96 == 0 && digits <= MaxDecimalScale
            ? new decimal((int)magnitude, (int)(magnitude >> 32), (int)(magnitude >> 64), unscaled < 0, (byte)digits)
            : throw new BadValueException(Spell(unscaled, scale), "it has more digits than Decimal holds; read it as double");
    }

    /// <summary>Correctly rounded: the division is, while both sides are exact as doubles.</summary>
    public static double ToDouble(Int128 unscaled, int scale) => unscaled > -(1L << 53) && unscaled < 1L << 53 && scale <= 18
        ? (long)unscaled / (double)(long)PowersOfTen[scale]
        : double.Parse(Spell(unscaled, scale), CultureInfo.InvariantCulture);

    /// <summary>Null if the value does not fit exactly.</summary>
    public static Int128? ToUnscaled(decimal value, int precision, int scale)
    {
        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        var magnitude = new UInt128((uint)bits[2], ((ulong)(uint)bits[1] << 32) | (uint)bits[0]);
        var (padding, lost) = (Math.Max(0, scale - value.Scale), UInt128.Zero);
        if (value.Scale > scale)
        {
            (magnitude, lost) = UInt128.DivRem(magnitude, PowersOfTen[value.Scale - scale]);
        }

        return lost == 0 && magnitude < PowersOfTen[precision - padding] ? (Int128)(magnitude * PowersOfTen[padding]) * decimal.Sign(value) : null;
    }

    private static bool TryRead<T>(ReadOnlySpan<byte> bytes, out T value) where T : IBinaryInteger<T> =>
        T.TryReadBigEndian(bytes, isUnsigned: false, out value);

    private static string Spell(Int128 unscaled, int scale) => string.Create(CultureInfo.InvariantCulture, $"{unscaled}E-{scale}");
}
