using RddLinq.Queries;
using RddLinq.Rdd.Sorting;

namespace RddLinq;

/// <summary>Places keys in ordered ranges of about equal size, which it chooses from a sample. Equal keys stay together.</summary>
/// <typeparam name="TKey">The type of the keys.</typeparam>
public sealed class RangePartitioner<TKey> : KeyPartitioner<TKey>
{
    private readonly TKey[] bounds;
    private readonly bool ascending;

    /// <summary>Runs a query to sample its keys.</summary>
    /// <param name="partitions">How many ranges to make. Too few different keys give fewer.</param>
    /// <param name="keys">The keys, such as <c>pairs.Keys()</c>.</param>
    /// <param name="ascending">Whether the first partition has the lowest keys.</param>
    /// <param name="comparer">By default the type's own order, with strings compared ordinally.</param>
    public RangePartitioner(int partitions, IQueryable<TKey> keys, bool ascending = true, IComparer<TKey>? comparer = null)
        : this(Sample(partitions, keys), partitions, ascending, comparer)
    {
    }

    internal RangePartitioner(IEnumerable<(TKey[] Keys, long Rows)> samples, int partitions, bool ascending, IComparer<TKey>? comparer)
    {
        Comparer = KeyOrder.OrDefault(comparer);
        (bounds, this.ascending) = (RangeSample.Bounds(samples, partitions, Comparer), ascending);
    }

    /// <inheritdoc/>
    public override int PartitionCount => bounds.Length + 1;

    internal IComparer<TKey> Comparer { get; }

    /// <inheritdoc/>
    public override int GetPartition(TKey key)
    {
        var below = 0;
        for (var end = bounds.Length; below < end;)
        {
            var middle = (below + end) >>> 1;
            (below, end) = Comparer.Compare(bounds[middle], key) < 0 ? (middle + 1, end) : (below, middle);
        }

        return ascending ? below : bounds.Length - below;
    }

    /// <inheritdoc/>
    public override bool Equals(object? obj) =>
        obj is RangePartitioner<TKey> other && other.ascending == ascending && other.Comparer.Equals(Comparer) && other.bounds.SequenceEqual(bounds);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(bounds.Length, ascending);

    private static (TKey[] Keys, long Rows)[] Sample(int partitions, IQueryable<TKey> keys)
    {
        RddContext.CheckPartitions(partitions);
        ArgumentNullException.ThrowIfNull(keys);
        RddProvider.ContextOf(keys, nameof(RangePartitioner<>));
        return RangeSample.Take(keys, partitions);
    }
}
