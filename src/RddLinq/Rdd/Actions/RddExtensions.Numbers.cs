using System.Numerics;

namespace RddLinq;

public static partial class RddExtensions
{
    /// <summary>The count, mean, extremes and variance of the numbers, as doubles, in one pass.</summary>
    public static Statistics Stats<T>(this IQueryable<T> source)
        where T : INumberBase<T> => Summarize(source, nameof(Stats));

    /// <summary>Counts the numbers in evenly spaced buckets from the lowest to the highest. It runs the query twice.</summary>
    /// <param name="bucketCount">How many buckets; there is only one if all numbers are equal.</param>
    /// <exception cref="InvalidOperationException">There are no numbers, or one is NaN or infinite.</exception>
    public static (double[] Edges, long[] Counts) Histogram<T>(this IQueryable<T> source, int bucketCount)
        where T : INumberBase<T>
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(bucketCount, 1);
        var stats = Summarize(source, nameof(Histogram));
        var (min, max) = (stats.Min, stats.Max);
        if (!double.IsFinite(max - min))
        {
            var cause = stats.Count == 0 ? "the query is empty" : "the numbers include NaN or span an infinite range";
            throw new InvalidOperationException($"Histogram cannot choose buckets, because {cause}. Filter them first, or pass the edges.");
        }

        double[] edges = min == max ? [min, max] : [.. Enumerable.Range(0, bucketCount).Select(edge => min + (edge * (max - min) / bucketCount)), max];
        return (edges, CountInBuckets(source, edges, evenBuckets: true));
    }

    /// <summary>
    /// Counts the numbers between each two edges. A bucket includes its lower edge, and the last its upper too.
    /// Other numbers and NaN are ignored.
    /// </summary>
    /// <param name="edges">At least two, ascending.</param>
    /// <param name="evenBuckets">Promises that they are evenly spaced, so that a bucket is computed instead of searched for.</param>
    public static long[] Histogram<T>(this IQueryable<T> source, double[] edges, bool evenBuckets = false)
        where T : INumberBase<T>
    {
        Check(source, edges);
        return edges.Length >= 2 && edges.Zip(edges.Skip(1)).All(bucket => bucket.First < bucket.Second)
            ? CountInBuckets(source, [.. edges], evenBuckets && double.IsFinite(edges[^1] - edges[0]))
            : throw new ArgumentException("A histogram needs at least two edges, each above the one before it.", nameof(edges));
    }

    private static Statistics Summarize<T>(IQueryable<T> source, string operation)
        where T : INumberBase<T> => AggregateInLevels(
        source,
        static () => new Statistics(),
        static (stats, row) => stats.Add(double.CreateChecked(row)),
        static (stats, other) => stats.Merge(other),
        depth: 1,
        operation);

    private static long[] CountInBuckets<T>(IQueryable<T> source, double[] edges, bool evenBuckets)
        where T : INumberBase<T> => AggregateInLevels(
        source,
        () => new long[edges.Length - 1],
        (counts, row) =>
        {
            var value = double.CreateChecked(row);
            if (value >= edges[0] && value <= edges[^1])
            {
                var bucket = evenBuckets ? (int)((value - edges[0]) / (edges[^1] - edges[0]) * counts.Length)
                    : Array.BinarySearch(edges, value) is var found && found < 0 ? ~found - 1 : found;
                counts[Math.Min(bucket, counts.Length - 1)]++;
            }

            return counts;
        },
        static (counts, others) => [.. counts.Zip(others, (a, b) => a + b)],
        depth: 1,
        nameof(Histogram));
}
