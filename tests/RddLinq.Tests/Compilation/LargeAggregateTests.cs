namespace RddLinq.Tests.Compilation;

/// <summary>Aggregates change their way of finding keys as the keys grow in number. These inputs are large enough to take each way.</summary>
public sealed class LargeAggregateTests
{
    private const int Rows = 400_000;

    private static readonly Dictionary<string, Func<int, Random, long>> Keys = new()
    {
        ["close together"] = (_, random) => random.Next(-70_000, 70_000),
        ["ascending"] = (i, _) => i / 2 * 3,
        ["descending"] = (i, _) => -i / 2,
        ["far apart"] = (_, random) => random.Next(100_000) * 20_000L,
        ["close, then far"] = (i, random) => i % (Rows / 2) < Rows / 4 || i % 2 == 0 ? random.Next(90_000) : random.Next(),
        ["at the top of long"] = (_, random) => long.MaxValue - random.Next(90_000),
        ["at both ends of long"] = (i, random) => i % (Rows / 2) < Rows / 3 ? random.Next(90_000) : i % 2 == 0 ? long.MinValue : long.MaxValue,
    };

    public static TheoryData<string> KeyNames => [.. Keys.Keys];

    [Theory]
    [MemberData(nameof(KeyNames))]
    [InlineData("ascending", 16L << 20)]
    public void Integer_keys_give_the_groups_of_linq(string keys, long memoryLimit = 1L << 30)
    {
        using var rdd = new RddContext(new RddOptions { MemoryLimit = memoryLimit });
        var random = new Random(1);
        long[] values = [.. Enumerable.Range(0, Rows).Select(i => Keys[keys](i, random))];
        var rows = rdd.Parallelize(values, 2);

        Assert.True(values.CountBy(x => x).SequenceEqual(rows.GroupBy(x => x).Select(g => KeyValuePair.Create(g.Key, g.Count()))));
        Assert.True(values.CountBy(x => (int)x).SequenceEqual(rows.GroupBy(x => (int)x).Select(g => KeyValuePair.Create(g.Key, g.Count()))));
        Assert.Equal(values.Distinct().Count(), rows.Distinct().Count());
        Assert.True(values.Select(x => (int)x).Distinct().SequenceEqual(rows.Select(x => (int)x).Distinct()));
    }

    [Theory]
    [InlineData(30)]
    [InlineData(20_000)]
    public void Equal_strings_meet_whether_or_not_they_are_one_instance(int distinct)
    {
        var random = new Random(1);
        string[] shared = [null!, "", .. Enumerable.Range(0, distinct).Select(i => $"name {i}")];
        var values = Enumerable.Range(0, 100_000).Select(i => shared[random.Next(shared.Length)])
            .Select((name, i) => new { Name = i % 20 == 0 && name is not null ? new string(name) : name, Odd = i % 3 == 0 }).ToArray();

        Assert.Equal(
            values.GroupBy(v => v.Name).Select(g => new { g.Key, Count = g.Count() }),
            values.AsRdd(2).GroupBy(v => v.Name).Select(g => new { g.Key, Count = g.Count() }));
        Assert.Equal(
            values.GroupBy(v => new { v.Name, v.Odd }).Select(g => new { g.Key, Count = g.Count() }),
            values.AsRdd(2).GroupBy(v => new { v.Name, v.Odd }).Select(g => new { g.Key, Count = g.Count() }));
    }

    [Fact]
    public void An_error_in_a_row_that_waits_in_a_batch_comes_before_that_of_a_later_row()
    {
        var pairs = Enumerable.Range(0, 60_000).Append(7).Append(-1).ToArray().AsRdd(1).Map(x => x < 0 ? throw new FormatException() : (x, 1));

        Assert.Throws<TimeoutException>(() => pairs.ReduceByKey((_, _) => throw new TimeoutException()).Collect());
    }
}
