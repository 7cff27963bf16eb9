namespace RddLinq.Tests.Rdd;

public sealed class ActionTests : RddTest
{
    [Fact]
    public void Trees_merge_in_partition_order_with_a_zero_for_each_group()
    {
        var letters = Rdd.Parallelize("abcdefghijklmnop".Select(char.ToString).ToArray(), 16);

        Assert.Equal("abcdefghijklmnop", letters.TreeReduce((a, b) => a + b, depth: 3));
        Assert.Equal(16 + 4 + 1, letters.TreeAggregate(1, (total, _) => total, (a, b) => a + b));
        Assert.Equal(16 + 1, letters.TreeAggregate(() => 1, (total, _) => total, (a, b) => a + b, depth: 1));
    }

    [Fact]
    public void A_keyed_zero_is_fresh_for_each_key_and_partition()
    {
        var lists = Numbers(4, 2).KeyBy(x => x % 2).AggregateByKey(new List<int> { 0 }, (list, x) => { list.Add(x); return list; }, (list, more) => [.. list, .. more]);

        Assert.Equal([[0, 2, 0, 4], [0, 1, 0, 3]], lists.Values().Collect());
    }

    [Fact]
    public void Stats_of_some_numbers_of_none_and_of_NaN()
    {
        var (some, none, nan) = (Numbers(8, 11).Map(x => 1e9 + x).Stats(), Numbers(0, 2).Stats(), Rdd.Parallelize([1, float.NaN, 2], 2).Stats());

        Assert.Equal((8, 1e9 + 1, 1e9 + 8), (some.Count, some.Min, some.Max));
        Assert.Equal([1e9 + 4.5, 8e9 + 36, 5.25, 6], new[] { some.Mean, some.Sum, some.Variance, some.SampleVariance }, (a, b) => Math.Abs(a - b) < 1e-5);
        Assert.Equal([0, 0, double.NaN, double.PositiveInfinity, double.NegativeInfinity], new[] { none.Mean, none.Sum, none.Variance, none.Min, none.Max });
        Assert.All([nan.Mean, nan.Stdev, nan.Min, nan.Max], value => Assert.Equal(double.NaN, value));
    }

    [Fact]
    public void The_sample_deviation_divides_by_one_less_than_the_count()
    {
        var (eight, one) = (Rdd.Parallelize([2, 4, 4, 4, 5, 5, 7, 9], 3).Stats(), Numbers(1, 2).Stats());

        Assert.Equal(2, eight.Stdev, tolerance: 1e-12);
        Assert.Equal(Math.Sqrt(32.0 / 7), eight.SampleStdev, tolerance: 1e-12);
        Assert.Equal((0, double.NaN, double.NaN), (one.Stdev, one.SampleStdev, Numbers(0, 2).Stats().SampleStdev));
    }

    [Fact]
    public void Histograms()
    {
        Assert.Equal([1, 2.5, 4], Numbers(4, 2).Histogram(2).Edges);
        Assert.Equal([3, 0, 1, 2], Rdd.Parallelize([1m, 1, 1, 2, 3, 3]).Histogram(4).Counts);
        Assert.Equal([11, 10, 10, 11, 10, 10, 11, 10, 11], Rdd.Range(6, 100).Histogram(9).Counts);
        Assert.Equal([2], Rdd.Parallelize([7, 7]).Histogram(5).Counts);
        Assert.Equal([3, 2], Rdd.Parallelize([1, 2, 3, 5, 6, double.NaN]).Histogram([0, 5, 10]));
        Assert.Equal([1, 2], Rdd.Parallelize([-1, 0, double.PositiveInfinity]).Histogram([double.NegativeInfinity, 0, double.PositiveInfinity], evenBuckets: true));
        Assert.Contains("empty", Assert.Throws<InvalidOperationException>(() => Numbers(0, 1).Histogram(2)).Message);
        Assert.Contains("NaN", Assert.Throws<InvalidOperationException>(() => Rdd.Parallelize([1, double.NaN]).Histogram(2)).Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(100)]
    [InlineData(60_000)]
    public void Approximate_counts_are_within_three_deviations(int count)
    {
        var twice = Numbers(count, 2).Concat(Numbers(count, 3));

        Assert.All(
            [twice.CountApproxDistinct(0.02), twice.Map(x => $"{x:x}").CountApproxDistinct(0.02), twice.Map(x => x * 0x100000001L).CountApproxDistinct(0.02),
                twice.KeyBy(_ => 0).CountApproxDistinctByKey(0.02).Values().Sum()],
            estimate => Assert.InRange(estimate, count * 0.94, count * 1.06));
    }

    [Fact]
    public void Every_partition_is_visited_empty_ones_too()
    {
        var sizes = Rdd.Accumulator("", (a, b) => a + b);

        Numbers(2, 4).ForEachPartition(rows => sizes.Add($"{rows.Count()}"));

        Assert.Equal("0101", sizes.Value);
        Assert.Equal([1, 3, 2, 3], Numbers(2, 4).ZipPartitions(Numbers(7, 4), (a, b) => new[] { a.Count() + b.Count() }));
        Assert.Equal((true, false), (Numbers(0, 4).IsEmpty(), Rdd.Range(0, long.MaxValue).Map(x => x).IsEmpty()));
    }

    [Fact]
    public void Count_runs_the_delegates_before_it()
    {
        var calls = Rdd.LongAccumulator();

        Assert.Equal(4, Numbers(4, 2).Map(x => { calls.Add(1); return x; }).KeyBy(x => { calls.Add(10); return x; }).MapValues(x => { calls.Add(100); return x; }).Count());
        Assert.Equal(444, calls.Value);
    }

    [Fact]
    public void An_early_exit_leaves_an_endless_partition() =>
        Assert.Equal([0L, 1], Rdd.Range(0, long.MaxValue, partitions: 2).MapPartitions(rows => rows).Take(2).Collect());
}
