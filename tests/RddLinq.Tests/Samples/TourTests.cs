using System.Text.RegularExpressions;

namespace RddLinq.Tests.Samples;

public sealed class TourTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void With_no_arguments_it_shows_a_query_its_plan_and_its_result()
    {
        string output = Succeed();

        Assert.Contains("from sale in rdd.Parallelize(sales)", output, StringComparison.Ordinal);
        Assert.Contains("Stage 1", output, StringComparison.Ordinal);
        Assert.Equal(5, ResultRows(output).Length);
        Assert.DoesNotMatch(@"\e|Stage \d+ of", output);
    }

    [DataFact]
    public void Flights_finds_the_busiest_states_and_filters_airports_below_the_join()
    {
        string output = Succeed("flights", TestData.PathOf("vega"));

        Assert.Equal(["CA 824,597", "TX 747,650", "FL 466,998"], ResultRows(output)[..3]);
        string plan = output.Split("Optimized plan")[1].Split("Physical plan")[0];
        Assert.InRange(plan.IndexOf("Join", StringComparison.Ordinal), 0, plan.IndexOf("\"USA\"", StringComparison.Ordinal));
    }

    [DataFact]
    public void Words_finds_the_most_common_words_of_a_novel() =>
        Assert.Equal(["the 4,331", "to 4,163", "of 3,611"], ResultRows(Succeed("words", TestData.PathOf("text/pride-and-prejudice.txt")))[..3]);

    [Fact]
    public void Words_ignores_case_and_punctuation_in_any_alphabet() =>
        Assert.Equal(["été 2", "да 1"], ResultRows(Succeed("words", folder.Write("a.txt", "Да, ÉTÉ!\n[été]"))));

    [Fact]
    public void With_a_cluster_it_gives_the_same_result_and_stops_its_workers()
    {
        string output = Succeed("words", folder.Write("a.txt", "b a b"), "--cluster", "2");

        Assert.Equal(["b 2", "a 1"], ResultRows(output));
        Match workers = Regex.Match(output, @"processes (\d+), (\d+)\.");
        Assert.All([workers.Groups[1].Value, workers.Groups[2].Value], id =>
            Assert.Throws<ArgumentException>(() => System.Diagnostics.Process.GetProcessById(int.Parse(id, provider: null))));
    }

    [Fact]
    public void A_missing_file_is_named()
    {
        (int exitCode, string output, string error) = Run("words", folder.PathOf("absent.txt"));

        Assert.Equal((1, ""), (exitCode, output));
        Assert.Contains("absent.txt", error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_bad_cell_is_named()
    {
        folder.Write("airports.csv", "iata,state,country\nSEA,WA,USA\n");
        folder.Write("flights-airport.csv", "origin,destination,count\nSEA,LAX,7\nSEA,SFO,many\n");

        (int exitCode, _, string error) = Run("flights", folder.Root);

        Assert.Equal(1, exitCode);
        Assert.Matches(@"^error: .*flights-airport\.csv.*many", error);
    }

    [Theory]
    [InlineData("words")]
    [InlineData("trains")]
    public void A_wrong_command_line_exits_with_2(string argument) => Assert.Equal(2, Run(argument).ExitCode);

    private static string[] ResultRows(string output) =>
        [.. Regex.Matches(output.Split("Result")[^1], @"^[│|] (\w+) +[│|] +([\d,]+) ", RegexOptions.Multiline).Select(row => $"{row.Groups[1]} {row.Groups[2]}")];

    private static string Succeed(params string[] args)
    {
        (int exitCode, string output, string error) = Run(args);
        Assert.Equal((0, ""), (exitCode, error));
        return output;
    }

    private static (int ExitCode, string Output, string Error) Run(params string[] args)
    {
        using StringWriter output = new(), error = new();
        return (Tour.CommandLine.Run(args, output, error), output.ToString(), error.ToString());
    }
}
