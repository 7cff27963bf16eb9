namespace RddLinq;

/// <summary>
/// Decides which partition each key belongs to. Equal keys must get the same answer, on any thread and in any process.
/// Override <see cref="object.Equals(object)"/> so that rows placed by an equal partitioner are not shuffled again.
/// </summary>
/// <typeparam name="TKey">The type of the keys.</typeparam>
public abstract class KeyPartitioner<TKey>
{
    /// <summary>How many partitions there are; at least 1.</summary>
    public abstract int PartitionCount { get; }

    /// <summary>The key's partition, from 0 up to but excluding <see cref="PartitionCount"/>.</summary>
    /// <param name="key">The key, which may be null.</param>
    public abstract int GetPartition(TKey key);
}
