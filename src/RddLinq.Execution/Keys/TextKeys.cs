using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RddLinq.Execution.Keys;

/// <summary>
/// Hashes and compares strings, and slices of them, ordinally. Up to 16 characters take no branch on the length, which the
/// processor could not predict: they are read as four words that may overlap. The last word of a very short text starts before
/// it, at worst in the string's header, and those bytes are shifted out.
/// </summary>
internal static class TextKeys
{
    /// <summary>Where the string is now. The collector may move it, so this is only fit for a guess.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Address(string? text) => Unsafe.As<string?, nuint>(ref text);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Hash(string? text) => text is null ? 0 : HashSlice(text, 0, text.Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong HashSlice(string text, int start, int length)
    {
        if (length == 0)
        {
            return 0;
        }

        ref var bytes = ref BytesOf(text, start);
        var last = LastWord(length);
        var excess = ExcessBits(last);
        var hash = (ulong)last + ((Word(ref bytes, last, 0) >> excess) * 0x9E3779B97F4A7C15);
        hash ^= BitOperations.RotateLeft((Word(ref bytes, last, 8) >> excess) * 0xC2B2AE3D27D4EB4F, 21);
        hash += BitOperations.RotateLeft((Word(ref bytes, last, 16) >> excess) * 0x165667B19E3779F9, 42);
        for (var at = 24; at < last; at += sizeof(ulong))
        {
            hash = Hashes.Mix(hash, Word(ref bytes, last, at));
        }

        return hash ^ (Word(ref bytes, last, last) >> excess);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Equal(string? stored, string? text) => ReferenceEquals(stored, text) || (text is not null && EqualsSlice(stored, text, 0, text.Length));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool EqualsSlice(string? stored, string text, int start, int length)
    {
        if (stored is null || stored.Length != length)
        {
            return false;
        }

        if ((uint)(length - 1) >= 16)
        {
            return string.CompareOrdinal(stored, 0, text, start, length) == 0;
        }

        ref var left = ref BytesOf(stored, 0);
        ref var right = ref BytesOf(text, start);
        var last = LastWord(length);
        var differences = (Word(ref left, last, 0) ^ Word(ref right, last, 0))
            | (Word(ref left, last, 8) ^ Word(ref right, last, 8))
            | (Word(ref left, last, 16) ^ Word(ref right, last, 16))
            | (Word(ref left, last, last) ^ Word(ref right, last, last));
        return differences >> ExcessBits(last) == 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref byte BytesOf(string text, int start) =>
        ref Unsafe.As<char, byte>(ref Unsafe.Add(ref Unsafe.AsRef(in text.GetPinnableReference()), start));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int LastWord(int length) => (length * sizeof(char)) - sizeof(ulong);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ExcessBits(int last) => -8 * (last & (last >> 31));

    /// <summary>The word at this offset, or the last one if that comes sooner.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Word(ref byte bytes, int last, int offset)
    {
        var at = offset + ((last - offset) & ((last - offset) >> 31));
        return BinaryPrimitives.ReadUInt64LittleEndian(MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Add(ref bytes, at), sizeof(ulong)));
    }
}
