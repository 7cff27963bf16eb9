using System.Globalization;
using RddLinq;

namespace PageRank;

internal static class Program
{
    private const string Usage = """
        Usage: PageRank [LINKS [ROUNDS]]
        Each line of the file LINKS holds two pages, the first linking to the second. Lines that start with # are skipped.
        """;

    private static readonly string[] Example = ["home about", "home blog", "about home", "blog home", "blog post", "post blog", "post paper"];

    public static int Run(string[] args, TextWriter output, TextWriter error)
    {
        var rounds = 20;
        var hasBadRounds = args is [_, var text] && !int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out rounds);
        if (args.Length > 2 || args is [['-', ..], ..] || hasBadRounds)
        {
            error.WriteLine(Usage);
            return 2;
        }

        try
        {
            using var rdd = new RddContext();
            var lines = args is [var path, ..] ? rdd.TextFile(path) : rdd.Parallelize(Example);
            var links = lines.Filter(line => !string.IsNullOrWhiteSpace(line) && !line.StartsWith('#')).Map(ParseLink);
            foreach (var (rank, page) in Ranking.Rank(links, rounds).Map(page => (-page.Rank, page.Page)).TakeOrdered(10))
            {
                output.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{-rank:F4}  {page}"));
            }

            return 0;
        }
        catch (Exception failure) when (failure is IOException or FormatException or UnauthorizedAccessException or ArgumentException)
        {
            error.WriteLine($"error: {failure.Message}");
            return 1;
        }
    }

    private static int Main(string[] args) => Run(args, Console.Out, Console.Error);

    private static (string From, string To) ParseLink(string line) =>
        line.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries) is [var from, var to]
            ? (from, to)
            : throw new FormatException($"A link is two pages, and '{line}' is not.");
}
