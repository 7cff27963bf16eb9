using System.Numerics;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Naming;

namespace RddLinq.Rdd.Actions;

/// <summary>HyperLogLog: each register holds the longest run of leading zeros among the hashes that fell to it.</summary>
internal sealed class DistinctSketch<T>
{
    private const double MinDeviation = 0.000017;
    private const int MinBits = 4;
    private const int MaxBits = 26;

    private readonly int bits;

    public DistinctSketch(RddContext context, double relativeSD)
    {
        if (!(relativeSD > MinDeviation))
        {
            throw new ArgumentOutOfRangeException(
                nameof(relativeSD), relativeSD, "It must be above 0.000017, such as 0.05 for 5%. For an exact count, use Distinct().LongCount().");
        }

        if (context.Engine.Backend.IsDistributed && !HashPartitioner<T>.IsPortable)
        {
            throw new NotSupportedException(
                $"Workers may disagree on the hash code of a {TypeNames.Of(typeof(T))}. Map the rows to numbers, strings, tuples or records first.");
        }

        bits = (int)Math.Clamp(Math.Ceiling(2 * Math.Log2(1.054 / relativeSD)), MinBits, MaxBits);
    }

    public static byte[] Merge(byte[] registers, byte[] other)
    {
        for (var i = 0; i < registers.Length; i++)
        {
            registers[i] = Math.Max(registers[i], other[i]);
        }

        return registers;
    }

    /// <summary>While many registers are empty, counting them is the better estimate.</summary>
    public static long Estimate(byte[] registers)
    {
        var (size, empty) = ((double)registers.Length, registers.AsSpan().Count((byte)0));
        var raw = 0.7213 / (1 + (1.079 / size)) * size * size / registers.Sum(zeros => Math.ScaleB(1, -zeros));
        return (long)Math.Round(raw <= 2.5 * size && empty > 0 ? size * Math.Log(size / empty) : raw);
    }

    public byte[] Empty() => new byte[1 << bits];

    public byte[] Add(byte[] registers, T row)
    {
        var hash = Hashes.Mix(Hashes.Mix(Hashes.Seed, Hash(row)), 0);
        ref var register = ref registers[hash >> (64 - bits)];
        register = Math.Max(register, (byte)(BitOperations.LeadingZeroCount((hash << bits) | 1) + 1));
        return registers;
    }

    /// <summary>The partitioner's hash is the last resort, since it maps many short strings and many longs to one value.</summary>
    private static ulong Hash<TValue>(TValue value) => value switch
    {
        null => 0,
        string text => TextKeys.Hash(text),
        long number => (ulong)number,
        ulong number => number,
        double number => Hashes.OfDouble(number),
        ITuple tuple => Enumerable.Range(0, tuple.Length).Aggregate(Hashes.Seed, (hash, item) => Hashes.Mix(hash, Hash(tuple[item]))),
        _ => (uint)HashPartitioner<TValue>.Hash(value),
    };
}
