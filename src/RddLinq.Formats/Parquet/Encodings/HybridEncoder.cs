using System.Buffers;
using System.Numerics;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.Parquet.Encodings;

/// <summary>Writes what <see cref="HybridDecoder"/> reads.</summary>
internal static class HybridEncoder
{
    /// <summary>Shorter runs save little and slow readers down.</summary>
    private const int ShortestRun = 32;

    public static int WidthOf(int maxValue) => 32 - BitOperations.LeadingZeroCount((uint)maxValue);

    public static void Write(ReadOnlySpan<int> values, int width, ArrayBufferWriter<byte> output)
    {
        while (!values.IsEmpty)
        {
            // Only the last packed run may be padded, so a repeated run can start only after a whole group of eight.
            var packed = 0;
            while (packed < values.Length && !StartsWithRun(values[packed..]))
            {
                packed = Math.Min(values.Length, packed + 8);
            }

            if (packed > 0)
            {
                output.PutVarint(((ulong)(packed + 7) / 8 << 1) | 1);
                BitPacking.Pack(values[..packed], width, output);
                values = values[packed..];
                continue;
            }

            var run = values.IndexOfAnyExcept(values[0]) is var end and >= 0 ? end : values.Length;
            output.PutVarint((ulong)run << 1);
            for (var shift = 0; shift < width; shift += 8)
            {
                output.Put((byte)(values[0] >> shift));
            }

            values = values[run..];
        }
    }

    private static bool StartsWithRun(ReadOnlySpan<int> values) => !values[..Math.Min(values.Length, ShortestRun)].ContainsAnyExcept(values[0]);
}
