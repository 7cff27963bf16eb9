using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace RddLinq.Benchmarks.Harness;

/// <summary>
/// Integers, text and dates must be equal. Fractions depend on the order of their additions, so each column of them
/// is summed, with a weight that ties a value to its row, and the sums must be close.
/// </summary>
internal sealed class Fingerprint
{
    private const double Tolerance = 1e-10;

    public ulong Exact { get; set; }

    public Dictionary<int, double> Fractions { get; init; } = [];

    public static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 32) ^ 0x5555) * 0x9E3779B97F4A7C15;
        return value ^ (value >> 29);
    }

    public static ulong Hash(ReadOnlySpan<char> text) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text));

    public void Add(ulong rowHash, object?[] cells)
    {
        Exact += rowHash;
        double weight = 1 + rowHash / (double)ulong.MaxValue;
        for (int column = 0; column < cells.Length; column++)
        {
            if (cells[column] is double or decimal)
            {
                Fractions[column] = Fractions.GetValueOrDefault(column) + weight * Convert.ToDouble(cells[column], CultureInfo.InvariantCulture);
            }
        }
    }

    public bool Agrees(Fingerprint other) =>
        Exact == other.Exact
        && Fractions.Count == other.Fractions.Count
        && Fractions.All(sum => other.Fractions.TryGetValue(sum.Key, out double theirs) && Math.Abs(sum.Value - theirs) <= Tolerance * Math.Abs(theirs));
}
