using System.Collections.Concurrent;
using System.Runtime.CompilerServices;

namespace RddLinq.Tests.Memory;

/// <summary>Answers do not depend on the memory.</summary>
public sealed class SpillingTests : RuntimeTest
{
    public static TheoryData<string> Operators => Holders.Names;

    [Theory]
    [MemberData(nameof(Operators))]
    public void An_operator_spills_and_gives_the_same_rows_in_the_same_order(string name)
    {
        var rdd = Context(Tight);
        var query = Holders.Apply(name, Holders.Items(rdd));
        var expected = Holders.Expected(name);

        Assert.Equal(expected, query.Collect());
        Assert.True(BytesSpilled(rdd) > 0, "Nothing was spilled.");
        Assert.Equal(expected, query.ToArray());
        CollectGroups();
        AssertNothingLeft(rdd);
    }

    [Theory]
    [InlineData(StorageLevel.MemoryAndDisk, 1)]
    [InlineData(StorageLevel.DiskOnly, 1)]
    [InlineData(StorageLevel.MemoryOnly, 2)]
    public void A_cache_larger_than_memory_gives_the_same_rows(StorageLevel level, int computations)
    {
        var (rdd, calls) = (Context(Tight), 0);
        var cached = Holders.Items(rdd).Map(item => { Interlocked.Increment(ref calls); return item; }).Persist(level);
        var expected = Holders.Items(rdd).Collect();

        Assert.Equal(expected, cached.Collect());
        Assert.Equal(expected, cached.Collect());
        Assert.Equal(computations * Holders.RowCount, calls);
        Assert.True(BytesSpilled(rdd) > 0);
        cached.Unpersist();
        AssertNothingLeft(rdd);
    }

    [Fact]
    public void Floating_point_sums_have_the_same_bits()
    {
        var tight = Context(Tight);

        Assert.Equal(Sums(Context(Ample)), Sums(tight));
        Assert.True(BytesSpilled(tight) > 0);

        static double[] Sums(RddContext rdd) => rdd.Range(1, 60_000, partitions: 3).GroupBy(x => x % 5003).Select(g => g.Sum(x => 1.0 / x)).Collect();
    }

    [Fact]
    public void Keys_whose_hashes_collide_stay_apart()
    {
        var rdd = Context(memoryLimit: 1);
        var keys = rdd.Range(0, 100, partitions: 3).Select(k => new Colliding(k));
        var expected = Enumerable.Range(0, 100).Select(k => new Colliding(k)).ToArray();

        Assert.Equal(expected, keys.Join(keys, a => a, b => b, (a, b) => b));
        Assert.Equal(expected, keys.Concat(keys).Distinct());
        Assert.Equal(expected, keys.Concat(keys).GroupBy(k => k).Where(g => g.ToList().Count == 2).Select(g => g.Key));
        Assert.Equal(100, keys.KeyBy(k => k).Join(keys.KeyBy(k => k)).Count());
        Assert.True(BytesSpilled(rdd) > 0);
    }

    [Fact]
    public void Distinct_gives_the_keys_that_did_not_fit_before_a_failure()
    {
        var rdd = Context(Tight);
        var keys = rdd.Range(0, 20_000).Filter(x => x != 10_000 ? true : throw new FormatException()).Select(x => x / 2).Distinct();

        Assert.Equal(Enumerable.Sequence(0L, 4999, 1), keys.Take(5000).Collect());
        Assert.Throws<FormatException>(() => keys.Take(5001).Collect());
        Assert.True(BytesSpilled(rdd) > 0);
        AssertNothingLeft(rdd);
    }

    [Fact]
    public void Ten_million_rows_of_one_key_make_one_group()
    {
        const long Rows = 10_000_000;
        var rdd = Context(memoryLimit: 4 << 20);

        var (key, values) = Assert.Single(rdd.Range(0, Rows).KeyBy(_ => 7).GroupByKey().Collect());

        Assert.Equal(7, key);
        Assert.True(values.SequenceEqual(Enumerable.Sequence(0, Rows - 1, 1)));
        Assert.False(values is ICollection<long>, "The group is in memory.");
    }

    [Fact]
    public void Groups_on_disk_outlive_their_job_and_context_and_go_when_they_are_collected()
    {
        ReadGroupsLate();

        CollectGroups();
        Assert.Empty(OpenFiles());
    }

    [Fact]
    public void Groups_on_disk_stay_readable_in_a_cache_and_where_a_delegate_put_them()
    {
        var rdd = Context(Tight);
        var kept = new ConcurrentBag<IEnumerable<long>>();
        var cached = rdd.Range(0, 30_000).GroupBy(x => x % 2).Cache();

        Assert.Equal(2, cached.Count());
        rdd.Range(0, 30_000).KeyBy(x => x % 2).GroupByKey().ForEach(group => kept.Add(group.Value));

        Assert.Equal([15_000, 15_000], cached.Map(Enumerable.Count).Collect());
        Assert.Equal([15_000, 15_000], kept.Select(Enumerable.Count));
        Assert.DoesNotContain(kept, group => group is ICollection<long>);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ReadGroupsLate()
    {
        var rdd = Context(Tight);
        var groups = rdd.Range(0, 30_000).GroupBy(x => x % 2).Collect();
        rdd.Dispose();

        Assert.Empty(SpillFiles());
        Assert.Equal(Enumerable.Sequence(0L, 29_999, 1).GroupBy(x => x % 2).Select(g => g.ToArray()), groups.Select(g => g.ToArray()));
        Assert.True(!OperatingSystem.IsLinux() || OpenFiles().Length > 0);
        GC.KeepAlive(groups);
    }

    private sealed record Colliding(long Value)
    {
        public override int GetHashCode() => (int)(Value % 3);
    }
}
