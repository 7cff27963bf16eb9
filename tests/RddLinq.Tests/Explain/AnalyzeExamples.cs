namespace RddLinq.Tests.Explain;

/// <summary>What an analysis shows wherever the tasks run.</summary>
public abstract class AnalyzeExamples(RddContext rdd)
{
    protected static int[] Numbers { get; } = [.. Enumerable.Range(0, 100_000)];

    protected RddContext Rdd => rdd;

    [Fact]
    public void Each_operator_shows_the_rows_that_it_gave()
    {
        var query =
            from x in Rdd.Parallelize(Numbers, 4)
            where x % 10 == 0
            join y in Rdd.Parallelize(Numbers[..1_000]) on x equals y
            from copy in Enumerable.Repeat(y, 3)
            group copy by copy % 7 into g
            orderby g.Key
            select g.Count();

        var analysis = Analysis.Of(query);

        Assert.Equal(["Scan 1000", "Scan 100000", "Filter 10000", "Join 100", "Expand 300", "Final 7", "Sort 7"], analysis.Rows);
        Assert.Equal(7, analysis.Run.Rows);
        Assert.Equal([1_000, 100_000, 10_000], analysis.Operators.Select(line => line.EstimatedRows).OfType<long>().Take(3));
    }

    [Fact]
    public void Rdd_operators_show_their_rows_and_what_they_shuffled()
    {
        var analysis = Analysis.Of(Rdd.Parallelize(Numbers, 4).Map(x => (x % 50, 1L)).ReduceByKey((a, b) => a + b, 3));

        Assert.Equal(["Scan 100000", "Aggregate 200", "Shuffle 200", "Aggregate 50"], analysis.Rows);
        Assert.Equal([(4, 200 * 16), (3, 0)], analysis.Passes.Select(pass => (pass.Tasks.Length, pass.BytesShuffled)));
        Assert.All(analysis.Passes, pass => Assert.True(pass is { PeakMemory: > 0, Milliseconds: > 0 }));
    }

    [Fact]
    public void A_vectorized_loop_stays_so_and_counts_exactly()
    {
        var analysis = Analysis.Of(Rdd.Parallelize(Numbers, 3).Where(x => x > 12), q => q.Count());

        Assert.Equal(["Scan 100000", "Filter 99987", "Final 1"], analysis.Rows);
        Assert.Equal(System.Numerics.Vector.IsHardwareAccelerated, analysis.Operators.Any(line => line.Text == "Fused loop, vectorized"));
        Assert.Null(analysis.Run.Rows);
    }

    [Fact]
    public void A_common_key_shows_as_skew()
    {
        var analysis = Analysis.Of(Rdd.Parallelize(Numbers, 2).Map(x => (x < 90_000 ? 0 : 1, x)).PartitionBy(new HashPartitioner<int>(2)));

        Assert.Equal([1.0, 1.8], analysis.Passes.Select(pass => pass.Skew));
        Assert.StartsWith("Stage 2 is skewed: one of its 2 tasks had 90% of the rows", Assert.Single(analysis.Hints), StringComparison.Ordinal);
    }

    [Fact]
    public void A_subquery_is_counted_too()
    {
        var numbers = Rdd.Parallelize(Numbers[..100]);

        Assert.Equal(["Scan 100", "Final 1", "Scan 100", "Filter 50"], Analysis.Of(numbers.Where(x => x > numbers.Average())).Rows);
    }

    [Fact]
    public void A_lambdas_exception_reaches_the_caller() =>
        Assert.Throws<DivideByZeroException>(() => Rdd.Parallelize(Numbers).Select(x => 1 / x).Explain(ExplainMode.Analyze));
}
