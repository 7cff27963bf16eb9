using RddLinq.Tests.Memory;

namespace RddLinq.Tests.Faults;

/// <summary>Many callers of one context.</summary>
public sealed class ConcurrencyTests : RuntimeTest
{
    [Fact]
    public async Task Callers_that_fill_the_thread_pool_all_finish()
    {
        var rdd = Context(Ample, parallelism: 4);
        var rows = Enumerable.Range(0, 100).Select(x => x % 10).ToArray();

        var answers = await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => Task.Run(() => rdd.Parallelize(rows, 4).Distinct().ToArray()))).WaitAsync(Patience);

        Assert.All(answers, answer => Assert.Equal(Enumerable.Range(0, 10), answer));
    }

    [Fact]
    public async Task A_query_finishes_while_every_helper_is_blocked()
    {
        var rdd = Context(Ample);
        using var release = new ManualResetEventSlim();
        var blocked = Enumerable.Range(0, 12).Select(_ => WithinPatience(() => rdd.Range(0, 4, partitions: 4).Filter(_ => release.Wait(Patience)).Count())).ToArray();
        Assert.True(SpinWait.SpinUntil(() => rdd.Engine.Helpers.Busy >= 8, Patience));

        var count = await WithinPatience(() => Holders.Items(rdd).Select(item => item.Key).Distinct().Count());
        release.Set();

        Assert.Equal(1501, count);
        Assert.Equal(Enumerable.Repeat(4, 12), await Task.WhenAll(blocked));
    }

    [Fact]
    public async Task Queries_that_evict_each_other_or_fail_do_not_disturb_the_rest()
    {
        var rdd = Context(memoryLimit: 2 << 20);
        string[] names = ["OrderBy", "Aggregates", "Whole groups", "Join", "Except", "CoGroup", "ReduceByKey", "Reverse"];
        var shared = Holders.Items(rdd).Persist(StorageLevel.MemoryAndDisk);

        await Task.WhenAll(names.Select(name => WithinPatience(() =>
        {
            var (query, expected) = (Holders.Apply(name, shared), Holders.Expected(name));
            Assert.Equal(expected, query.Collect());
            Assert.Throws<FormatException>(() => query.Map<string, int>(_ => throw new FormatException()).Collect());
            Assert.Equal(expected, query.ToArray());
            return true;
        })));

        Assert.True(BytesSpilled(rdd) > 0);
        shared.Unpersist();
        Assert.Equal(0, rdd.Engine.Workspace.Memory.Used);
        Assert.Empty(SpillFiles());
    }

    [Fact]
    public async Task A_lambda_may_run_queries_of_its_own()
    {
        var rdd = Context(Tight);

        var counts = await WithinPatience(() => rdd.Range(1, 9, partitions: 8).Map(n => rdd.Range(0, 5000 * n).Select(x => x / 2).Distinct().Count()).Collect());

        Assert.Equal(Enumerable.Range(1, 8).Select(n => 2500 * n), counts);
        AssertNothingLeft(rdd);
    }
}
