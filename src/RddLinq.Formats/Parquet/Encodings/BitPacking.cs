using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.Parquet.Encodings;

/// <summary>Integers of a fixed number of bits laid end to end, lowest bit first. Eight of them fill whole bytes.</summary>
internal static class BitPacking
{
    /// <summary>The widest value that lies within four bytes wherever it starts.</summary>
    private const int MaxVectorWidth = 25;

    /// <summary>How far past the start of a group its two vector loads can reach.</summary>
    private const int VectorReach = 32;

    private static readonly (Lanes Low, Lanes High)[] LanesByWidth =
        [.. Enumerable.Range(0, MaxVectorWidth + 1).Select(width => (Lanes.Of(width, 0), Lanes.Of(width, 4 * width % 8)))];

    /// <summary>Unpacks the values from index <paramref name="first"/> on, which the caller has checked to be there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(ReadOnlySpan<byte> packed, int width, long first, Span<int> values)
    {
        var done = 0;
        if (Vector128.IsHardwareAccelerated && width is > 0 and <= MaxVectorWidth)
        {
            for (; done < values.Length && (first + done) % 8 != 0; done++)
            {
                values[done] = (int)At(packed, width, first + done);
            }

            var (low, high) = LanesByWidth[width];
            ref var source = ref MemoryMarshal.GetReference(packed);
            ref var target = ref MemoryMarshal.GetReference(values);
            var half = width / 2;
            var drop = 32 - width;
            for (var at = (first + done) / 8 * width; done <= values.Length - 8 && at <= packed.Length - VectorReach; at += width, done += 8)
            {
                low.Unpack(Vector128.LoadUnsafe(ref source, (nuint)at), drop).StoreUnsafe(ref target, (nuint)done);
                high.Unpack(Vector128.LoadUnsafe(ref source, (nuint)(at + half)), drop).StoreUnsafe(ref target, (nuint)done + 4);
            }
        }

        for (; done < values.Length; done++)
        {
            values[done] = (int)At(packed, width, first + done);
        }
    }

    /// <summary>One value of up to 64 bits.</summary>
    public static ulong At(ReadOnlySpan<byte> packed, int width, long index)
    {
        var bit = index * width;
        var bytes = packed[(int)(bit >> 3)..];
        var shift = (int)(bit & 7);
        var mask = width == 64 ? ulong.MaxValue : (1UL << width) - 1;
        if (bytes.Length >= 8 && shift + width <= 64)
        {
            return (BinaryPrimitives.ReadUInt64LittleEndian(bytes) >> shift) & mask;
        }

        UInt128 window = 0;
        for (var i = 0; i * 8 < shift + width; i++)
        {
            window |= (UInt128)bytes[i] << (i * 8);
        }

        return (ulong)(window >> shift) & mask;
    }

    /// <summary>Packs the values, with zeros after them to fill the last group of eight.</summary>
    public static void Pack(ReadOnlySpan<int> values, int width, ArrayBufferWriter<byte> output)
    {
        var packed = output.Append((values.Length + 7) / 8 * width);
        packed.Clear();
        var (pending, bits, at) = (0UL, 0, 0);
        foreach (var value in values)
        {
            pending |= (ulong)(uint)value << bits;
            for (bits += width; bits >= 8; bits -= 8, pending >>= 8)
            {
                packed[at++] = (byte)pending;
            }
        }

        if (bits > 0)
        {
            packed[at] = (byte)pending;
        }
    }

    /// <summary>
    /// Unpacks four values: a shuffle gives each lane the four bytes that hold its value, and a multiplication lifts the value
    /// to the top of the lane, from where one shift serves all lanes.
    /// </summary>
    private readonly record struct Lanes(Vector128<byte> Bytes, Vector128<uint> Lift)
    {
        public static Lanes Of(int width, int firstBit)
        {
            Span<byte> bytes = stackalloc byte[16];
            Span<uint> lift = stackalloc uint[4];
            for (var i = 0; i < 16; i++)
            {
                var bit = firstBit + (i / 4 * width);
                bytes[i] = (byte)((bit / 8) + (i % 4));
                lift[i / 4] = 1U << (32 - width - (bit % 8));
            }

            return new Lanes(Vector128.Create<byte>(bytes), Vector128.Create<uint>(lift));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector128<int> Unpack(Vector128<byte> packed, int drop) => ((Vector128.ShuffleNative(packed, Bytes).AsUInt32() * Lift) >>> drop).AsInt32();
    }
}
