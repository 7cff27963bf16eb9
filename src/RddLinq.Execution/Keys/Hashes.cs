using System.Runtime.CompilerServices;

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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong MixQuickly(ulong hash, ulong value) => ((hash >> 29) ^ value) * Multiplier;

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

    /// <summary>As in LINQ, a null key is never given to a comparer's hash.</summary>
    public static ulong By<T>(T value, IEqualityComparer<T>? comparer) =>
        value is null ? 0 : (uint)((comparer is null ? EqualityComparer<T>.Default.GetHashCode(value) : comparer.GetHashCode(value)) & int.MaxValue);

    public static bool EqualBy<T>(T left, T right, IEqualityComparer<T>? comparer) =>
        comparer is null ? EqualityComparer<T>.Default.Equals(left, right) : comparer.Equals(left, right);
}
