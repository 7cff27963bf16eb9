namespace RddLinq.Tests.Samples;

public sealed class PageRankTests
{
    [Fact]
    public void Ranks_are_those_of_a_power_iteration()
    {
        var random = new Random(1);
        var links = Enumerable.Range(0, 80).Select(_ => (From: $"{random.Next(25)}", To: $"{random.Next(30)}")).ToArray();
        var targets = links.Distinct().ToLookup(link => link.From, link => link.To);
        var pages = links.SelectMany(link => new[] { link.From, link.To }).Distinct().ToArray();
        var expected = pages.ToDictionary(page => page, _ => 1.0 / pages.Length);
        double Chance(string from, string to) => !targets.Contains(from) ? 1.0 / pages.Length : targets[from].Contains(to) ? 1.0 / targets[from].Count() : 0;
        for (var round = 0; round < 10; round++)
        {
            expected = pages.ToDictionary(to => to, to => (0.15 / pages.Length) + (0.85 * pages.Sum(from => expected[from] * Chance(from, to))));
        }

        var ranks = PageRank.Ranking.Rank(links.AsRdd(3), rounds: 10).CollectAsMap();

        Assert.Equal(pages.Length, ranks.Count);
        Assert.All(pages, page => Assert.Equal(expected[page], ranks[page], tolerance: 1e-12));
    }

    [Fact]
    public void The_program_ranks_its_example_or_a_file()
    {
        using var folder = new TempFolder();

        Assert.Matches(@"^0: 0\.\d{4}  home", Run());
        Assert.Equal("0: 0.5000  a\n0.5000  b\n", Run(folder.Write("links", "# two pages\na b\nb\ta\n"), "3"));
        Assert.Equal("1: error: A link is two pages, and 'a' is not.\n", Run(folder.Write("bad", "a\n")));
        Assert.StartsWith("2: Usage", Run("links", "many"));
    }

    private static string Run(params string[] args)
    {
        using var output = new StringWriter { NewLine = "\n" };
        return $"{PageRank.Program.Run(args, output, output)}: {output}";
    }
}
