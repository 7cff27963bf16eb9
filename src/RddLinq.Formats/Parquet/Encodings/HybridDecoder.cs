using System.Runtime.CompilerServices;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.Parquet.Encodings;

/// <summary>Decodes levels and dictionary indexes: a mix of runs of one value and runs of bit-packed values.</summary>
internal sealed class HybridDecoder
{
    private ArraySegment<byte> runs;
    private int bitWidth;
    private int nextRun;
    private long leftInRun;
    private bool isPacked;
    private int repeated;
    private int packedStart;
    private long packedIndex;

    public void Start(ArraySegment<byte> data, int width)
    {
        if (width > 32)
        {
            throw new InvalidDataException($"a page claims indexes of {width} bits");
        }

        (runs, bitWidth, nextRun, leftInRun) = (data, width, 0, 0);
    }

    /// <summary>Starts on bare bits, with no run headers.</summary>
    public void StartBits(ArraySegment<byte> data)
    {
        Start(data, 1);
        (nextRun, leftInRun, isPacked, packedStart, packedIndex) = (data.Count, data.Count * 8L, true, 0, 0);
    }

    /// <summary>Starts on endless zeros, the levels of a column that stores none.</summary>
    public void StartZeros() => (leftInRun, isPacked, repeated) = (long.MaxValue, false, 0);

    /// <summary>Skips <paramref name="count"/> values if one run says that they are all <paramref name="value"/>.</summary>
    public bool TrySkip(int value, int count)
    {
        while (leftInRun == 0)
        {
            NextRun();
        }

        if (isPacked || repeated != value || leftInRun < count)
        {
            return false;
        }

        leftInRun -= count;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(Span<int> values)
    {
        while (!values.IsEmpty)
        {
            if (leftInRun == 0)
            {
                NextRun();
            }

            var count = (int)Math.Min(leftInRun, values.Length);
            if (isPacked)
            {
                BitPacking.Unpack(runs.AsSpan(packedStart), bitWidth, packedIndex, values[..count]);
                packedIndex += count;
            }
            else
            {
                values[..count].Fill(repeated);
            }

            leftInRun -= count;
            values = values[count..];
        }
    }

    private void NextRun()
    {
        var cursor = new ByteCursor(runs.AsSpan(nextRun));
        var header = cursor.Varint();
        var length = (long)Math.Min(header >> 1, int.MaxValue);
        isPacked = (header & 1) == 1;
        if (isPacked)
        {
            // Some writers leave out the padding of the last run.
            (packedStart, packedIndex) = (nextRun + cursor.Position, 0);
            var bytes = cursor.Take(Math.Min(length * bitWidth, cursor.Rest.Length)).Length;
            leftInRun = bitWidth == 0 ? length * 8 : bytes * 8L / bitWidth;
        }
        else
        {
            (repeated, leftInRun) = (0, length);
            for (var shift = 0; shift < bitWidth; shift += 8)
            {
                repeated |= cursor.Byte() << shift;
            }
        }

        nextRun += cursor.Position;
    }
}
