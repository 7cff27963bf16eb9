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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong OfString(string? text)
    {
        if (text is null)
        {
            return 0;
        }

        ref var bytes = ref Unsafe.As<char, byte>(ref MemoryMarshal.GetReference(text.AsSpan()));
        var length = text.Length * sizeof(char);
        if (length < sizeof(ulong))
        {
            // A string ends in a null character, so even the shortest can be read in whole units.
            return length < sizeof(uint)
                ? Unsafe.ReadUnaligned<ushort>(ref bytes) + ((ulong)length << 56)
                : Unsafe.ReadUnaligned<uint>(ref bytes) + ((ulong)Unsafe.ReadUnaligned<ushort>(ref Unsafe.Add(ref bytes, sizeof(uint))) << 32) + ((ulong)length << 56);
        }

        var hash = (ulong)length;
        for (var at = 0; at < length - sizeof(ulong); at += sizeof(ulong))
        {
            hash = (hash ^ Unsafe.ReadUnaligned<ulong>(ref Unsafe.Add(ref bytes, at))) * Multiplier;
            hash ^= hash >> 29;
        }

        return hash + Unsafe.ReadUnaligned<ulong>(ref Unsafe.Add(ref bytes, length - sizeof(ulong)));
    }

    /// <summary>As in LINQ, a null key is never given to a comparer's hash.</summary>
    public static ulong By<T>(T value, IEqualityComparer<T>? comparer) =>
        value is null ? 0 : (uint)((comparer is null ? EqualityComparer<T>.Default.GetHashCode(value) : comparer.GetHashCode(value)) & int.MaxValue);

    public static bool EqualBy<T>(T left, T right, IEqualityComparer<T>? comparer) =>
        comparer is null ? EqualityComparer<T>.Default.Equals(left, right) : comparer.Equals(left, right);
}
