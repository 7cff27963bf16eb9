using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;

namespace RddLinq.Execution.Partitioning;

/// <summary>
/// The portable hashes of single values: Java's where Java has the type. <see cref="PortableHash"/> finds the overloads of
/// <c>Of</c> and <c>OfElement</c> by their parameter types.
/// </summary>
internal static class ValueHashes
{
    public static int Of(bool value) => value ? 1231 : 1237;

    public static int Of(char value) => value;

    public static int Of(sbyte value) => value;

    public static int Of(byte value) => value;

    public static int Of(short value) => value;

    public static int Of(ushort value) => value;

    public static int Of(int value) => value;

    public static int Of(uint value) => (int)value;

    public static int Of(long value) => (int)(value ^ (value >>> 32));

    public static int Of(ulong value) => Of((long)value);

    public static int Of(nint value) => Of((long)value);

    public static int Of(nuint value) => Of((ulong)value);

    public static int Of(Int128 value) => Of((UInt128)value);

    public static int Of(UInt128 value) => (31 * Of((ulong)(value >> 64))) + Of((ulong)value);

    public static int Of(BigInteger value) => value.ToByteArray().Aggregate(0, (hash, part) => (31 * hash) + part);

    public static int Of(Half value) => Of((float)value);

    // Java tells -0.0 from 0.0. Here they are one key, so they must meet.
    public static int Of(float value) => value == 0 ? 0 : float.IsNaN(value) ? 0x7FC00000 : BitConverter.SingleToInt32Bits(value);

    public static int Of(double value) => value == 0 ? 0 : Of(double.IsNaN(value) ? 0x7FF8000000000000 : BitConverter.DoubleToInt64Bits(value));

    public static int Of(decimal value)
    {
        Span<int> bits = stackalloc int[4];
        decimal.GetBits(value, bits);
        var low = (uint)bits[0] | ((ulong)(uint)bits[1] << 32);
        var hash = bits[2] == 0 ? OfDigits(low, value.Scale) : OfDigits(new UInt128((uint)bits[2], low), value.Scale);
        return decimal.IsNegative(value) ? -hash : hash;
    }

    public static int Of(string? value)
    {
        var hash = 0;
        foreach (var unit in value.AsSpan())
        {
            hash = (31 * hash) + unit;
        }

        return hash;
    }

    public static int Of(Rune value) => value.Value;

    public static int Of(DateTime value) => OfTicks(value.Ticks);

    public static int Of(DateTimeOffset value) => OfTicks(value.UtcTicks);

    public static int Of(TimeSpan value) => OfTicks(value.Ticks);

    public static int Of(TimeOnly value) => OfTicks(value.Ticks);

    public static int Of(DateOnly value) => value.DayNumber;

    public static int Of(Guid value)
    {
        Span<byte> bytes = stackalloc byte[16];
        value.TryWriteBytes(bytes);
        return Finish(Of(BinaryPrimitives.ReadUInt128LittleEndian(bytes)), 0);
    }

    // Inside a tuple, Scala hashes a number as the first of int, long, float and double that holds it.
    public static int OfElement(long value) => (int)value == value ? (int)value : Of(value);

    public static int OfElement(float value) => (long)value == value ? OfElement((long)value) : Of(value);

    public static int OfElement(double value) => (long)value == value ? OfElement((long)value) : (float)value == value ? Of((float)value) : Of(value);

    /// <summary>The state of MurmurHash3 before the elements of a tuple, as in Scala 2.13 and so in Spark 4.</summary>
    public static int Start(int arity) => Mix(unchecked((int)0xCAFEBABE), Of(FormattableString.Invariant($"Tuple{arity}")));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Mix(int state, int word) =>
        (int)((BitOperations.RotateLeft((uint)state ^ (BitOperations.RotateLeft((uint)word * 0xCC9E2D51, 15) * 0x1B873593), 13) * 5) + 0xE6546B64);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Finish(int state, int arity)
    {
        var hash = (uint)(state ^ arity);
        hash = (hash ^ (hash >> 16)) * 0x85EBCA6B;
        hash = (hash ^ (hash >> 13)) * 0xC2B2AE35;
        return (int)(hash ^ (hash >> 16));
    }

    // Round times are multiples of a large power of two, and unmixed would crowd into a few partitions.
    private static int OfTicks(long ticks) => Finish(Of(ticks), 0);

    // Without trailing zeros, so that 1.0 and 1.00 meet.
    private static int OfDigits<T>(T digits, int scale)
        where T : IBinaryInteger<T>
    {
        var ten = T.CreateTruncating(10);
        for (; scale > 0 && T.IsZero(digits % ten); scale--)
        {
            digits /= ten;
        }

        return (31 * Of(UInt128.CreateTruncating(digits))) + scale;
    }
}
