namespace RddLinq.Tests.Rdd;

/// <summary>Retries, lost blocks and too little memory.</summary>
public sealed class ResilienceTests : RddTest
{
    [Fact]
    public void A_task_that_runs_twice_counts_once()
    {
        var rdd = With(options => options with { MaxTaskAttempts = 2 });
        var (rows, attempts) = (rdd.LongAccumulator(), 0);

        Numbers(4, 2, rdd).ForEach(x =>
        {
            rows.Add(1);
            if (x == 4 && Interlocked.Increment(ref attempts) == 1)
            {
                throw new IOException("The first attempt fails.");
            }
        });

        Assert.Equal((4, 2), (rows.Value, attempts));
    }

    [Fact]
    public void A_retried_merge_finds_its_input_unchanged()
    {
        var attempts = 0;
        var lists = Numbers(4, 4, With(options => options with { MaxTaskAttempts = 2 })).Map(x => (0, new List<int> { x })).ReduceByKey((list, more) =>
        {
            list.AddRange(more);
            return more[0] == 4 && Interlocked.Increment(ref attempts) == 1 ? throw new IOException("The first attempt fails.") : list;
        });

        Assert.Equal([1, 2, 3, 4], lists.Values().Collect().Single());
    }

    [Fact]
    public void Repartitioning_twice_loses_no_row_when_a_partition_is_computed_again()
    {
        var (rdd, wasLost) = (With(options => options with { Parallelism = 1 }), false);
        var calls = rdd.LongAccumulator();

        var rows = Numbers(1000, 4, rdd).Map(x => { calls.Add(1); return x; }).Repartition(3).Repartition(5).Map(x => { wasLost |= LoseBlock(serial: 6); return x; }).Collect();

        Assert.True(wasLost);
        Assert.Equal(Enumerable.Range(1, 1000), rows.Order());
        Assert.Equal(1000, calls.Value);
    }

    [Fact]
    public void A_lost_cache_block_is_computed_again_and_counts_once()
    {
        var rdd = With(options => options with { Parallelism = 1 });
        var (counted, calls) = (rdd.LongAccumulator(), 0);
        var cached = Numbers(9, 3, rdd).Map(x => { counted.Add(1); calls++; return x; }).Cache();

        Assert.Equal(45, cached.Sum());
        Assert.Equal(45, cached.Map(x => { LoseBlock(serial: 3); return x; }).Sum());
        Assert.Equal(45, cached.Sum());
        Assert.Equal((9, 12), (counted.Value, calls));
    }

    [Fact]
    public void One_hot_key_is_grouped_and_joined_from_disk()
    {
        const int Rows = 300_000;
        var rdd = With(options => options with { MemoryLimit = 256 << 10 });
        var (hot, few) = (rdd.Range(0, Rows, partitions: 3).KeyBy(_ => 1), rdd.Parallelize([(1, 'a'), (2, 'b')]));

        var group = hot.GroupByKey().Values().Collect().Single();
        var both = hot.CoGroup(few).Lookup(1).Single();

        Assert.True(group.SequenceEqual(Enumerable.Range(0, Rows).Select(x => (long)x)));
        Assert.Equal((Rows, "a"), (both.Left.Count(), string.Concat(both.Right)));
        Assert.False(group is ICollection<long> || both.Left is ICollection<long>);
        Assert.Equal((Rows, Rows + 1), (hot.Join(few).Count(), few.LeftOuterJoin(hot).Count()));
    }

    [Fact]
    public void Ten_million_rows_of_one_key_are_one_group()
    {
        const long Rows = 10_000_000;
        var groups = With(options => options with { MemoryLimit = 8 << 20 }).Range(0, Rows).KeyBy(_ => 1).GroupByKey();

        Assert.Equal([(1, Rows * (Rows - 1) / 2)], groups.MapValues(Enumerable.Sum).Collect());
    }

    [Fact]
    public void Keys_whose_hashes_collide_are_told_apart_after_a_spill()
    {
        var pairs = Numbers(100, 2, With(options => options with { MemoryLimit = 512 })).KeyBy(x => new Colliding(x));

        Assert.Equal(Enumerable.Range(1, 100).Select(x => (x, x)), pairs.Join(pairs).Values().Collect().Order());
    }

    [Fact]
    public async Task Many_callers_on_pool_threads_all_finish() => Assert.All(
        await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => Task.Run(() => Numbers(100, 4).Map(x => x % 10).Distinct(3).Count()))),
        count => Assert.Equal(10, count));

    [Fact]
    public void Keys_that_are_equal_by_reference_survive_a_spill()
    {
        var rdd = With(options => options with { MemoryLimit = 1024 });
        var pairs = Numbers(50, 2, rdd).Map(_ => new Token()).FlatMap(token => new[] { (token, 1), (token, 1) });

        Assert.Equal(Enumerable.Repeat(2, 50), pairs.Repartition(3).GroupByKey().MapValues(Enumerable.Count).Values());
    }

    private sealed record Colliding(int Value)
    {
        public override int GetHashCode() => Value % 3;
    }

    private sealed class Token;
}
