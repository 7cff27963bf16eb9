using RddLinq.Execution.Tasks;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Sampling;
using RddLinq.Rdd.Steps;

namespace RddLinq.Rdd.Sorting;

/// <summary>Samples keys and chooses a range partitioner's bounds from them, as Spark does.</summary>
internal static class RangeSample
{
    private const int KeysPerRange = 20;
    private const int MaxKeys = 1_000_000;

    /// <summary>Up to this many keys in all, each partition may give a whole sample, in case it has nearly all the rows.</summary>
    private const int SpareKeys = 50_000;

    public static int SizeFor(int ranges, int inputPartitions)
    {
        var (total, inputs) = (Math.Min((long)KeysPerRange * ranges, MaxKeys), Math.Max(1, inputPartitions));
        return (int)Math.Max(((3 * total) + inputs - 1) / inputs, Math.Min(3 * total, SpareKeys / inputs));
    }

    /// <summary>Runs the query for a sample of each partition.</summary>
    public static (TKey[] Keys, long Rows)[] Take<TKey>(IQueryable<TKey> keys, int ranges) => ranges <= 1 ? [] : keys.Aligned(nameof(RangePartitioner<>))
        .Apply(new Step<(TKey[], long)>("Sample keys", (inputs, scope) =>
        {
            var parts = inputs.List<TKey>(scope);
            return parts.Transform(Sampling<TKey>(SizeFor(ranges, parts.Count)));
        }))
        .Collect();

    /// <summary>A uniform sample of at most this size, which is the same each time.</summary>
    public static T[] Reservoir<T>(IEnumerable<Batch<T>> batches, int size, int partition, out long rows)
    {
        var (sample, random) = (new List<T>(), new SeededRandom(0, partition));
        rows = 0;
        foreach (var batch in batches)
        {
            foreach (var row in batch.Span)
            {
                if (++rows <= size)
                {
                    sample.Add(row);
                }
                else if (random.Below(rows) is var place && place < size)
                {
                    sample[(int)place] = row;
                }
            }
        }

        return [.. sample];
    }

    /// <summary>Ascending and distinct, so there may be fewer than the ranges call for.</summary>
    public static TKey[] Bounds<TKey>(IEnumerable<(TKey[] Keys, long Rows)> samples, int ranges, IComparer<TKey> comparer)
    {
        var candidates = samples.SelectMany(sample => sample.Keys.Select(key => (Key: key, Weight: (double)sample.Rows / sample.Keys.Length)))
            .OrderBy(key => key.Key, comparer).ToList();
        ranges = Math.Min(ranges, candidates.Count);
        var step = candidates.Sum(candidate => candidate.Weight) / ranges;
        var (bounds, passed, target) = (new List<TKey>(), 0.0, step);
        foreach (var (key, weight) in candidates.TakeWhile(_ => bounds.Count < ranges - 1))
        {
            if ((passed += weight) >= target && (bounds.Count == 0 || comparer.Compare(key, bounds[^1]) > 0))
            {
                bounds.Add(key);
                target += step;
            }
        }

        return [.. bounds];
    }

    private static Transform<TKey, (TKey[], long)> Sampling<TKey>(int size) => (keys, index, _) => [new([(Reservoir(keys, size, index, out var rows), rows)])];
}
