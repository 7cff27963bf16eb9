using System.Globalization;
using RddLinq.Execution.Naming;

namespace RddLinq.Rdd.Partitioning;

/// <summary>A query's partitioner. It is made when first needed, since that may take listing files or sampling rows.</summary>
internal abstract class Placement
{
    /// <summary>For plans, which must not make the partitioner.</summary>
    public required string Description { get; init; }

    public bool IsRange { get; init; }

    public abstract object Value { get; }

    public abstract int Count { get; }

    public bool Matches(Placement? other) => ReferenceEquals(this, other) || (other?.IsRange == IsRange && Value.Equals(other.Value));

    public static Placement<TKey> Of<TKey>(KeyPartitioner<TKey> partitioner)
    {
        ArgumentNullException.ThrowIfNull(partitioner);
        var (name, count) = (TypeNames.Of(partitioner.GetType()), partitioner.PartitionCount);
        if (count < 1)
        {
            throw new ArgumentException($"The PartitionCount of {name} is {count}. It must be at least 1.", nameof(partitioner));
        }

        var description = string.Create(CultureInfo.InvariantCulture, $"{name}({count})");
        return new(() => partitioner) { Description = description, IsRange = partitioner is RangePartitioner<TKey> };
    }

    /// <summary>A query with no partitions is hashed into one.</summary>
    public static Placement<TKey> Hash<TKey>(Func<int> count) => new(() => new HashPartitioner<TKey>(Math.Max(1, count()))) { Description = "hash of the key" };

    /// <summary>The requested count, or else Spark's default: the inputs' largest partitioner, unless it is far smaller than an input.</summary>
    public static Placement<TKey> For<TKey>(int? partitions, params QueryLayout[] inputs)
    {
        if (RddContext.CheckPartitions(partitions) is { } requested)
        {
            return Of(new HashPartitioner<TKey>(requested));
        }

        var existing = inputs.Select(input => input.Placement).OfType<Placement<TKey>>().ToList();
        if (existing.Count == inputs.Length && existing.TrueForAll(placement => placement == existing[0]))
        {
            return existing[0];
        }

        return existing.MaxBy(placement => placement.Count) is { } largest && inputs.Max(input => input.Count()) < 10L * largest.Count
            ? largest
            : Hash<TKey>(() => inputs.Max(input => input.Count()));
    }
}

internal sealed class Placement<TKey>(Func<KeyPartitioner<TKey>> create) : Placement
{
    public Deferred<KeyPartitioner<TKey>> Partitioner { get; } = new(create);

    public override object Value => Partitioner.Value;

    public override int Count => Partitioner.Value.PartitionCount;

    /// <summary>The partitioner that tasks use. Workers may disagree on a type's own hash code, so there such keys all go to one partition.</summary>
    public KeyPartitioner<TKey> ForTasks(bool isDistributed) =>
        isDistributed && Partitioner.Value is HashPartitioner<TKey> && !HashPartitioner<TKey>.IsPortable ? new HashPartitioner<TKey>(1) : Partitioner.Value;
}
