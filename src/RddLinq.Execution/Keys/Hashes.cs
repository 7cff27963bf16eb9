using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RddLinq.Execution.Keys;

/// <summary>Quick hashes that are the same in every process.</summary>
internal static class Hashes
{
    public const ulong Seed = 0x243F6A8885A308D3;
    private const ulong Multiplier = 0x9E3779B97F4A7C15;

    /// <summary>Folding the product's halves together lets every input bit reach every output bit.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Mix(ulong hash, ulong value)
    {
        var product = (hash ^ value) * Multiplier;
        product = (product ^ (product >> 32)) * Multiplier;
        return product ^ (product >> 32);
    }

    /// <summary>A bucket that is independent of the hash bits that tables use, and of the bucket at any other level.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Bucket(int hash, int level, int bucketCount) => (int)(((Mix((ulong)level << 32, (uint)hash) >> 32) * (ulong)bucketCount) >> 32);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong OfDouble(double value) => value == 0 ? 0 : double.IsNaN(value) ? 1 : BitConverter.DoubleToUInt64Bits(value);

    /// <summary>A different hash for each of the 32-bit values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Permute(int value)
    {
        var hash = (uint)value * 0x9E3779B1;
        hash = (hash ^ (hash >> 15)) * 0x85EBCA6B;
        return (int)(hash ^ (hash >> 16));
    }

    /// <summary>Up to 16 characters take no branch on the length, which the processor could not predict.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong OfString(string? text)
    {
        if (string.IsNullOrEmpty(text))
        {
            return 0;
        }

        // The last word of a short string starts in the string's header, whose bytes are shifted out.
        ref var bytes = ref Unsafe.As<char, byte>(ref MemoryMarshal.GetReference(text.AsSpan()));
        var last = (text.Length * sizeof(char)) - sizeof(ulong);
        var headerBits = -8 * (last & (last >> 31));
        var hash = (ulong)last + ((Word(ref bytes, last, 0) >> headerBits) * Multiplier);
        hash ^= BitOperations.RotateLeft((Word(ref bytes, last, 8) >> headerBits) * 0xC2B2AE3D27D4EB4F, 21);
        hash += BitOperations.RotateLeft((Word(ref bytes, last, 16) >> headerBits) * 0x165667B19E3779F9, 42);
        for (var at = 24; at < last; at += sizeof(ulong))
        {
            hash = Mix(hash, Word(ref bytes, last, at));
        }

        return hash ^ (Word(ref bytes, last, last) >> headerBits);
    }

    /// <summary>As in LINQ, a null key is never given to a comparer's hash.</summary>
    public static ulong By<T>(T value, IEqualityComparer<T>? comparer) =>
        value is null ? 0 : (uint)((comparer is null ? EqualityComparer<T>.Default.GetHashCode(value) : comparer.GetHashCode(value)) & int.MaxValue);

    public static bool EqualBy<T>(T left, T right, IEqualityComparer<T>? comparer) =>
        comparer is null ? EqualityComparer<T>.Default.Equals(left, right) : comparer.Equals(left, right);

    /// <summary>The word at this offset, or the last one if that comes sooner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Word(ref byte bytes, int last, int offset) =>
        BinaryPrimitives.ReadUInt64LittleEndian(MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref bytes, offset + ((last - offset) & ((last - offset) >> 31))), sizeof(ulong)));
}
