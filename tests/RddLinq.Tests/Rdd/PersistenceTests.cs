using System.Runtime.CompilerServices;
using static RddLinq.Tests.Rdd.Printing;

namespace RddLinq.Tests.Rdd;

public sealed class PersistenceTests : RddTest
{
    private int calls;

    private long MemoryUsed => Rdd.Engine.Workspace.Memory.Used;

    [Fact]
    public void Queries_made_before_the_mark_use_it_too()
    {
        var rows = Counted(10, 2);
        var doubled = rows.Select(x => x * 2);

        rows.Cache();

        Assert.Equal((110, 55, 10), (doubled.Sum(), rows.Sum(), calls));
        Assert.Equal((StorageLevel.MemoryOnly, StorageLevel.None), (rows.GetStorageLevel(), doubled.GetStorageLevel()));
    }

    [Fact]
    public void First_computes_whole_partitions_but_not_all()
    {
        var rows = Counted(1000, 100, With(options => options with { Parallelism = 1 })).Cache();

        Assert.Equal((1, 10), (rows.First(), calls));
        Assert.Equal(Enumerable.Range(1, 1000), rows.AsEnumerable());
        Assert.Equal(1000, calls);
    }

    [Fact]
    public async Task Callers_at_the_same_time_compute_each_row_once()
    {
        var rows = Counted(1000, 4).Cache();

        Assert.All(await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => rows.ExecuteAsync(query => query.Sum()))), sum => Assert.Equal(500_500, sum));
        Assert.Equal(1000, calls);
    }

    [Theory]
    [InlineData(StorageLevel.MemoryOnly, 2)]
    [InlineData(StorageLevel.MemoryAndDisk, 1)]
    [InlineData(StorageLevel.DiskOnly, 1)]
    public void What_does_not_fit_goes_to_disk_only_if_the_level_allows(StorageLevel level, int times)
    {
        var rdd = With(options => options with { MemoryLimit = 4096 });
        var rows = Counted(10_000, 2, rdd).Persist(level);

        Assert.Equal(rows.Collect(), rows.Collect());
        Assert.Equal(10_000 * times, calls);
        Assert.InRange(rdd.Engine.Workspace.Memory.Used, 0, 4096);
    }

    [Fact]
    public void Cached_rows_count_against_the_limit_until_their_last_reader_ends()
    {
        var rows = Counted(10_000, 2).Cache();
        Assert.Equal(10_000, rows.Count());
        Assert.InRange(MemoryUsed, 40_000, 200_000);

        using (var reader = rows.GetEnumerator())
        {
            Assert.True(reader.MoveNext());
            rows.Unpersist();
            Assert.Equal(9_999, Enumerable.Range(0, 20_000).Count(_ => reader.MoveNext()));
        }

        Assert.Equal((0, 10_000), (MemoryUsed, calls));
        Assert.Equal((10_000, 0), (rows.Persist(StorageLevel.DiskOnly).Count(), MemoryUsed));
    }

    [Fact]
    public void A_cache_that_nothing_refers_to_is_freed()
    {
        CacheAndForget();

        Assert.True(SpinWait.SpinUntil(() => { GC.Collect(); GC.WaitForPendingFinalizers(); return MemoryUsed == 0; }, TimeSpan.FromMinutes(2)));
    }

    [Fact]
    public void A_failed_action_leaves_the_cache_usable()
    {
        var fails = true;
        var rows = Numbers(9, 3).Map(x => x == 5 && fails ? throw new IOException() : x).Cache();

        Assert.Throws<IOException>(() => rows.Sum());
        fails = false;
        Assert.Equal(45, rows.Sum());
    }

    [Fact]
    public void A_token_behind_a_cache_stops_its_filling()
    {
        using var stop = new CancellationTokenSource();
        var rows = Rdd.Range(0, long.MaxValue).WithCancellation(stop.Token).Filter(_ => { stop.Cancel(); return false; }).Cache();

        Assert.ThrowsAny<OperationCanceledException>(() => rows.Count());
    }

    [Fact]
    public void ThenBy_still_refines_a_cached_sort()
    {
        var sorted = Numbers(4, 2).OrderBy(x => x % 2);

        Assert.Equal([2, 4, 1, 3], sorted.Cache());
        Assert.Equal([4, 2, 3, 1], sorted.ThenByDescending(x => x));
    }

    [Fact]
    public void A_checkpoint_is_written_by_the_first_action_and_cuts_the_lineage()
    {
        var groups = Counted(6, 2).KeyBy(x => x % 2).GroupByKey(3).Checkpoint();
        Assert.Equal((false, 0), (groups.IsCheckpointed(), calls));

        Assert.Equal("[12][9][]", Layout(groups.Map(group => group.Value.Sum())));

        Assert.Equal([1, 3, 5], groups.Lookup(1).Single());
        Assert.Equal(6, calls);
        Assert.Equal("(3) Checkpoint\n", groups.ToDebugString());
        Assert.Equal(new HashPartitioner<int>(3), groups.GetPartitioner());
        Assert.StartsWith(Rdd.Options.CheckpointDirectory, groups.GetCheckpointFile());
        Assert.Equal(2, Rdd.ObjectFile<(int, IEnumerable<int>)>(groups.GetCheckpointFile()).Count());
    }

    [Fact]
    public void A_checkpoint_of_a_cache_outlasts_it()
    {
        var rows = Counted(6, 2).Map(x => new { Half = x / 2.0 }).Cache().Checkpoint();

        Assert.Equal(rows.Collect(), rows.Unpersist().Collect());
        Assert.Equal(6, calls);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_thousand_rounds_of_shuffles(bool caches, bool acts)
    {
        var state = Counted(8, 2).KeyBy(x => x);
        for (var round = 0; round < 1000; round++)
        {
            var next = state.Map(pair => ((pair.Key + 1) % 8, pair.Value + 1)).ReduceByKey((a, b) => a + b);
            if (caches)
            {
                next.Cache();
            }

            if (acts)
            {
                Assert.Equal(8, next.Count());
                state.Unpersist();
            }

            state = next;
        }

        Assert.Equal((8036, 8), (state.Values().Sum(), calls));
        Assert.EndsWith("Scan array\n", state.ToDebugString());
    }

    [Fact]
    public void A_thousand_rounds_in_one_stage()
    {
        var (links, state) = (Pairs(8, 2).PartitionBy(new HashPartitioner<int>(2)).Cache(), Pairs(8, 2));
        for (var round = 0; round < 1000; round++)
        {
            state = links.Join(state).MapValues(pair => pair.Right + 1).MapPartitions(rows => rows, preservesPartitioning: true).SampleByKey(false, AllKeys);
        }

        Assert.Equal(8036, state.Values().Sum());
    }

    private static Dictionary<int, double> AllKeys => Enumerable.Range(1, 8).ToDictionary(key => key, _ => 1.0);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void CacheAndForget()
    {
        var rows = Counted(1000, 1).Cache();
        Assert.Equal(1000, rows.Count());
        Assert.NotEqual(0, MemoryUsed);
        GC.KeepAlive(rows);
    }

    private IQueryable<int> Counted(int count, int partitions, RddContext context = null) => Numbers(count, partitions, context).Map(x =>
    {
        Interlocked.Increment(ref calls);
        return x;
    });
}
