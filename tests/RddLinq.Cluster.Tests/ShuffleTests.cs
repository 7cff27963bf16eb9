namespace RddLinq.Cluster.Tests;

/// <summary>Rows go from worker to worker, so the driver's traffic is a small part of theirs.</summary>
[Collection(nameof(SharedCluster))]
public sealed class ShuffleTests(SharedCluster shared)
{
    private const long Rows = 200_000;

    private static readonly Dictionary<string, Func<IQueryable<long>, IQueryable<long>, IQueryable<long>>> Queries = new()
    {
        ["GroupBy"] = (a, _) => a.GroupBy(x => x).Select(group => group.Count() + group.Key),
        ["Whole groups"] = (a, _) => a.GroupBy(x => x % 50_000).Select(group => group.ToArray()[0]),
        ["OrderBy"] = (a, _) => a.OrderBy(x => x % 1000).ThenBy(x => x),
        ["Distinct and Union"] = (a, b) => a.Distinct().Union(b),
        ["Except and Intersect"] = (a, b) => a.Except(b).Concat(a.Intersect(b)),
        ["Join"] = (a, b) => a.Join(b, x => x, y => y, (x, y) => x ^ (y >> 1)),
        ["GroupJoin"] = (a, b) => a.GroupJoin(b, x => x, y => y, (x, ys) => x + ys.Count()),
        ["Subquery"] = (a, b) => a.Where(x => b.Any(y => y == x)),
        ["Contains"] = (a, b) => a.Where(x => !b.Contains(x)),
        ["Keys with a comparer"] = (a, _) => a.Select(x => $"{x:x}").Distinct(StringComparer.OrdinalIgnoreCase).Select(text => (long)text.Length),
        ["ReduceByKey and Join"] = (a, b) => a.KeyBy(x => x).ReduceByKey(Math.Max).Join(b.KeyBy(y => y)).Keys(),
        ["SortBy and ZipWithIndex"] = (a, _) => a.SortBy(x => x).ZipWithIndex().Map(row => row.Value ^ row.Index),
        ["Repartition after LINQ"] = (a, _) => a.Distinct().Repartition(3),
    };

    private readonly RddContext rdd = shared.Rdd;

    public static TheoryData<string> Names => [.. Queries.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Rows_bypass_the_driver(string name)
    {
        long Digest(RddContext context) => Queries[name](Noise(context, 0), Noise(context, Rows / 2)).Fold(0, (digest, x) => (digest * 31) + x);
        using var local = new RddContext(new RddOptions { Parallelism = 4 });
        var expected = Digest(local);

        var traffic = Traffic.Of(() => Assert.Equal(expected, Digest(rdd)));

        // Either input takes eight bytes a row, which no compression shrinks.
        Assert.InRange(traffic.Shuffled, Rows, long.MaxValue);
        Assert.InRange(traffic.Sent + traffic.Received, 1, 4 * Rows);
    }

    [Fact]
    public void Two_sides_larger_than_the_workers_memory_are_partitioned()
    {
        const long Many = 1_000_000;
        var left = rdd.Range(0, Many, partitions: 8).Select(i => new { Key = i * 7919 % Many, Left = i });
        var right = rdd.Range(0, Many, partitions: 6).Select(i => new { Key = i, Right = 2 * i });
        var traffic = Traffic.Of(() => Assert.Equal(3 * Many * (Many - 1) / 2, left.Join(right, a => a.Key, b => b.Key, (a, b) => a.Left + b.Right).Sum()));
        Assert.InRange(traffic.Shuffled, Many * 4, long.MaxValue);
        Assert.InRange(traffic.Sent + traffic.Received, 1, 1 << 20);
    }

    [Fact]
    public void A_small_side_is_broadcast_and_the_large_one_stays_where_it_is()
    {
        var joined = Noise(rdd, 0).Join(rdd.Range(0, 100), x => x % 100, y => y, (x, y) => x ^ y);

        Assert.InRange(Traffic.Of(() => Assert.Equal(Rows, joined.LongCount())).Shuffled, 1, Rows / 10);
    }

    private static IQueryable<long> Noise(RddContext context, long start) =>
        context.Range(start, start + Rows, partitions: 4).Select(i => (i * 0x5851F42D4C957F2D) & long.MaxValue);
}
