using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RddLinq.Formats.Binary;

/// <summary>Writes what <see cref="ByteCursor"/> reads.</summary>
internal static class ByteWriting
{
    /// <summary>Appends the value as it lies in memory, which is little-endian.</summary>
    public static void Put<T>(this ArrayBufferWriter<byte> output, T value) where T : unmanaged
    {
        MemoryMarshal.Write(output.GetSpan(Unsafe.SizeOf<T>()), in value);
        output.Advance(Unsafe.SizeOf<T>());
    }

    /// <summary>Appends <paramref name="length"/> bytes for the caller to fill.</summary>
    public static Span<byte> Append(this ArrayBufferWriter<byte> output, int length)
    {
        var room = output.GetSpan(length)[..length];
        output.Advance(length);
        return room;
    }

    public static void PutVarint(this ArrayBufferWriter<byte> output, ulong value)
    {
        for (; value >= 0x80; value >>= 7)
        {
            output.Put((byte)(value | 0x80));
        }

        output.Put((byte)value);
    }

    public static void PutZigZag(this ArrayBufferWriter<byte> output, long value) => output.PutVarint((ulong)((value << 1) ^ (value >> 63)));
}
