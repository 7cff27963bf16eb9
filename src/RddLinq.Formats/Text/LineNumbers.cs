using System.Buffers;
using System.Runtime.CompilerServices;

namespace RddLinq.Formats.Text;

/// <summary>Numbers the lines of a file that is read in splits.</summary>
internal static class LineNumbers
{
    private const int ChunkSize = 64 << 10;

    /// <summary>The line numbers found so far, so that the splits of a file count its lines once between them.</summary>
    private static readonly ConditionalWeakTable<TextInput, SortedList<long, long>> Known = [];

    /// <summary>The number of the line that starts at an offset. It reads the file up to there, so it is asked only about bad rows.</summary>
    public static long At(TextInput input, long offset)
    {
        var known = Known.GetValue(input, key => new SortedList<long, long> { [key.Start] = key.StartLine });
        lock (known)
        {
            var (from, line) = known.Last(entry => entry.Key <= offset);
            return known[offset] = from == offset ? line : line + CountEnds(input, from, offset);
        }
    }

    private static long CountEnds(TextInput input, long from, long to)
    {
        using var stream = input.Open(from);
        var buffer = ArrayPool<byte>.Shared.Rent(ChunkSize);
        var (count, afterReturn) = (0L, false);
        for (; from < to; from += ChunkSize)
        {
            var chunk = buffer.AsSpan(0, (int)Math.Min(ChunkSize, to - from));
            stream.ReadExactly(chunk);
            count += Lines.CountEnds(chunk) - (afterReturn && chunk[0] == Lines.Lf ? 1 : 0);
            afterReturn = chunk[^1] == Lines.Cr;
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return count;
    }
}
