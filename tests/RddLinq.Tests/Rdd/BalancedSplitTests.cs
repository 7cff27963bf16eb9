namespace RddLinq.Tests.Rdd;

public sealed class BalancedSplitTests
{
    [Fact]
    public void A_large_file_is_cut_evenly_for_the_cores_only_where_no_operator_sees_it()
    {
        using var folder = new TempFolder();
        using var rdd = new RddContext(new RddOptions { Parallelism = 2 });
        var path = folder.PathOf("lines.txt");
        File.WriteAllLines(path, Enumerable.Range(0, 80).Select(i => new string((char)('a' + (i % 2)), 1 << 20)));
        IQueryable<(char, int)> Count(IQueryable<string> lines) => lines.Map(line => (line[0], 1)).ReduceByKey((a, b) => a + b);

        Assert.Contains("4 tasks", Count(rdd.TextFile(path)).Explain(ExplainMode.Analyze), StringComparison.Ordinal);
        Assert.DoesNotContain("4 tasks", Count(rdd.TextFile(path, minPartitions: 2)).Explain(ExplainMode.Analyze), StringComparison.Ordinal);
        Assert.Equal([[], [('a', 40)], [('b', 40)]], Count(rdd.TextFile(path)).Glom().Collect());
        Assert.Equal([(0, 3)], rdd.TextFile(path).MapPartitions(_ => new[] { (0, 1) }).ReduceByKey((a, b) => a + b).Collect());
    }
}
