using RddLinq.Tests.Linq.Chains;
using RddLinq.Tests.Memory;

namespace RddLinq.Tests.Faults;

/// <summary>Answers do not depend on failed tasks or lost blocks.</summary>
public sealed class InjectedFaultTests : RuntimeTest
{
    private readonly List<FaultyBackend> backends = [];

    public static TheoryData<string> Operators => Holders.Names;

    [Theory]
    [InlineData(Ample)]
    [InlineData(4 << 10)]
    public void Random_chains_give_the_answers_of_linq(long memoryLimit)
    {
        using var checker = new ChainChecker(options => Faulty(options with { MemoryLimit = memoryLimit }));

        checker.Check(defaultCount: 100);

        Assert.True(backends.Sum(backend => backend.Failures) > 0 && backends.Sum(backend => backend.Losses) > 0, "No faults were injected.");
    }

    [Theory]
    [MemberData(nameof(Operators))]
    public void An_operator_gives_the_same_rows_and_counts_them_once(string name)
    {
        var (rdd, sound) = (Faulty(new RddOptions { Parallelism = 2, MemoryLimit = 8 * Tight }), Context(8 * Tight));
        var (expected, counted) = (Holders.Expected(name), Run(sound).Counted);

        for (var run = 0; run < 2 || backends[0].Failures == 0; run++)
        {
            var actual = Run(rdd);
            Assert.Equal(expected, actual.Rows);
            Assert.Equal(counted, actual.Counted);
        }

        // How far an early exit reads ahead is not fixed, so such a query has no one count.
        (string[] Rows, long Counted) Run(RddContext context)
        {
            var rows = context.LongAccumulator();
            var items = Holders.Items(context).Map(item => { rows.Add(1); return item; });
            return (Holders.Apply(name, items).Collect(), name == "Distinct and Take" ? 0 : rows.Value);
        }
    }

    [Fact]
    public void Repartitioning_twice_loses_no_row()
    {
        var rdd = Faulty(new RddOptions { Parallelism = 2 });
        var expected = Shuffled(Context(Ample));

        Assert.Equal(1000, expected.Distinct().Count());
        Assert.All(Enumerable.Range(0, 20), _ => Assert.Equal(expected, Shuffled(rdd)));
        Assert.True(backends[0].Losses > 0);

        static long[] Shuffled(RddContext rdd) => rdd.Range(0, 1000, partitions: 4).Repartition(3).Repartition(5).Collect();
    }

    [Fact]
    public void Output_is_written_once()
    {
        var rdd = Faulty(new RddOptions { Parallelism = 2 });
        var output = Folder.PathOf("out");

        rdd.Range(0, 5000, partitions: 4).Repartition(20).Map(x => $"{x}").SaveAsTextFile(output);

        Assert.True(backends[0].Failures > 0);
        Assert.Equal(Enumerable.Range(0, 5000), Directory.GetFiles(output, "*", SearchOption.AllDirectories).SelectMany(File.ReadAllLines).Select(int.Parse).Order());
    }

    private RddContext Faulty(RddOptions options) => Context(options with { MaxTaskAttempts = FaultyBackend.Attempts }, workspace =>
    {
        backends.Add(new FaultyBackend(workspace, options.Parallelism, seed: backends.Count));
        return backends[^1];
    });
}
