using CsCheck;

namespace RddLinq.Tests.Compilation;

/// <summary>Loops walk the pieces of <c>string.Split</c> in place, which must not show.</summary>
public sealed class SplitTests : IDisposable
{
    private static readonly Gen<string[]> AnyLines = Gen.String[Gen.Char["ab ,\t\u00a0é"], 0, 200].Array[0, 40];

    private readonly RddContext rdd = new();

    public void Dispose() => rdd.Dispose();

    [Theory]
    [InlineData(StringSplitOptions.None)]
    [InlineData(StringSplitOptions.RemoveEmptyEntries)]
    [InlineData(StringSplitOptions.TrimEntries)]
    [InlineData(StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)]
    public void Pieces_are_those_of_the_real_method(StringSplitOptions options) => AnyLines.SampleSeeded(
        60,
        lines =>
        {
            var rows = rdd.Parallelize(lines, 3);
            Assert.Equal(lines.SelectMany(line => line.Split(',', options)), rows.SelectMany(line => line.Split(',', options)));
            foreach (var separators in new char[][] { [' ', ','], [], null! })
            {
                Assert.Equal(lines.SelectMany(line => line.Split(separators, options)), rows.SelectMany(line => line.Split(separators, options)));
            }
        });

    [Fact]
    public void Pieces_are_counted_as_linq_counts_them_however_many_differ()
    {
        var random = new Random(1);
        string[] lines = [.. Enumerable.Range(0, 9_000).Select(_ => string.Join(' ', Enumerable.Range(0, 9).Select(_ => random.GetString("abc", random.Next(20)))))];

        var counts = rdd.Parallelize(lines, 2).SelectMany(line => line.Split(' ')).Where(word => word.Length != 5)
            .GroupBy(word => word).Select(g => new { g.Key, Count = g.Count(), Last = g.Last() });

        Assert.Equal(
            lines.SelectMany(line => line.Split(' ')).Where(word => word.Length != 5).GroupBy(word => word).Select(g => new { g.Key, Count = g.Count(), Last = g.Last() }),
            counts);
        Assert.Equal(lines.SelectMany(line => line.Split(' ')).Distinct(), rdd.Parallelize(lines, 2).SelectMany(line => line.Split(' ')).Distinct());
    }

    [Fact]
    public void Bad_arguments_throw_as_the_real_method_does()
    {
        Assert.Throws<NullReferenceException>(() => rdd.Parallelize(["a", null]).SelectMany(line => line!.Split(' ')).Collect());
        Assert.Throws<ArgumentException>(() => rdd.Parallelize(["a"]).SelectMany(line => line.Split(' ', (StringSplitOptions)8)).Collect());
    }
}
