using RddLinq.Execution.Partitioning;

namespace RddLinq;

/// <summary>
/// Places keys by a hash that is the same in every process, and is Spark's for the types that Spark has. A type with an
/// <c>Equals</c> of its own is placed by its <c>GetHashCode</c>.
/// </summary>
/// <typeparam name="TKey">The type of the keys.</typeparam>
public sealed class HashPartitioner<TKey> : KeyPartitioner<TKey>
{
    private static readonly Func<TKey, int>? Portable = PortableHash.For<TKey>();

    /// <summary>Creates a partitioner, which equals any other of the same size.</summary>
    /// <param name="partitions">How many partitions there are.</param>
    public HashPartitioner(int partitions)
    {
        RddContext.CheckPartitions(partitions);
        PartitionCount = partitions;
    }

    /// <inheritdoc/>
    public override int PartitionCount { get; }

    internal static bool IsPortable => Portable is not null;

    /// <inheritdoc/>
    public override int GetPartition(TKey key)
    {
        var remainder = Hash(key) % PartitionCount;
        return remainder < 0 ? remainder + PartitionCount : remainder;
    }

    /// <inheritdoc/>
    public override bool Equals(object? obj) => obj is HashPartitioner<TKey> other && other.PartitionCount == PartitionCount;

    /// <inheritdoc/>
    public override int GetHashCode() => PartitionCount;

    internal static int Hash(TKey key) => Portable is not null ? Portable(key) : key?.GetHashCode() ?? 0;
}
