using System.Buffers.Binary;
using RddLinq.Execution.Storage;

namespace RddLinq.Rdd.Partitioning;

/// <summary>Deals rows out in turn. Where one goes depends only on its position, so a partition that is computed again deals the same hand.</summary>
internal sealed class TurnRouter<T>(int partition, int count) : Router<T>
{
    private readonly int start = Draw(partition, count) + 1;

    public override int BucketCount => count;

    public override void Route(ReadOnlySpan<T> rows, long firstRow, Span<int> buckets)
    {
        var next = (int)((start + firstRow) % count);
        foreach (ref var bucket in buckets)
        {
            (bucket, next) = (next, next + 1 == count ? 0 : next + 1);
        }
    }

    /// <summary>Spark 3's starting point: the first bounded integer of Java's generator, seeded with the scrambled index.</summary>
    private static int Draw(int index, int count)
    {
        const int Scramble = unchecked((int)0x9E3775CD);
        const long Multiplier = 0x5DEECE66D;
        long seed = BinaryPrimitives.ReverseEndianness(index * Scramble) * Scramble;
        var bits = ((((seed ^ Multiplier) * Multiplier) + 0xB) & ((1L << 48) - 1)) >> 17;
        return (int)(int.IsPow2(count) ? (bits * count) >> 31 : bits % count);
    }
}
