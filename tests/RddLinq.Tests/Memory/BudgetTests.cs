using System.Globalization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Tests.Memory;

/// <summary>What counts against the limit, and what stays in memory regardless.</summary>
public sealed class BudgetTests : RuntimeTest
{
    [Theory]
    [InlineData(10, false)]
    [InlineData(20_000, true)]
    public void The_same_number_of_rows_spills_only_if_they_hold_much(int length, bool spills)
    {
        Assert.Equal(spills, Spills(id => new string('x', length)));
        Assert.Equal(spills, Spills(id => new int[length]));
        Assert.Equal(spills, Spills(id => new Nested([new Item(id, 0, new string('x', length))])));

        bool Spills<T>(Func<long, T> create)
        {
            var rdd = Context(memoryLimit: 4 << 20);
            Assert.Equal(300, rdd.Range(0, 300).Map(create).Repartition(3).Collect().Length);
            return BytesSpilled(rdd) > 0;
        }
    }

    [Fact]
    public void All_the_queries_of_a_context_share_the_limit()
    {
        const long Limit = 4 << 20;
        var rdd = Context(Limit);
        var caches = Enumerable.Range(0, 8).Select(_ => Holders.Items(rdd).Persist(StorageLevel.MemoryAndDisk)).ToList();

        Assert.Equal(Holders.RowCount, caches[0].Count());
        Assert.Equal(0, BytesSpilled(rdd));
        Assert.All(caches, cache => Assert.Equal(Holders.RowCount, cache.Count()));

        Assert.True(BytesSpilled(rdd) > 0);
        Assert.InRange(rdd.Engine.Workspace.Memory.Used, Limit / 2, Limit);
        Assert.All(caches, cache => Assert.Equal(Holders.Items(rdd), cache));
    }

    [Fact]
    public void A_cache_that_fits_stays_in_memory_although_its_input_came_from_disk()
    {
        var rdd = Context(memoryLimit: 8 << 20);
        var cached = Holders.Items(rdd).Persist(StorageLevel.DiskOnly).Map(item => item).Persist(StorageLevel.MemoryAndDisk);

        Assert.Equal(Holders.RowCount, cached.Count());
        Assert.True(rdd.Engine.Workspace.Memory.Used > Holders.RowCount * 64);
        GC.KeepAlive(cached);
    }

    [Fact]
    public void States_that_grow_are_weighed_again()
    {
        const long Limit = 2 << 20;
        var rdd = Context(Limit, parallelism: 1);
        var pairs = rdd.Range(0, 100_000, partitions: 1).Map(id => (id % 200, new List<string> { new('x', 50) }));
        long peak = 0;

        Assert.Equal(Enumerable.Repeat(500, 200), pairs.ReduceByKey(Append).Map(pair => pair.Value.Count).Collect());
        Assert.Equal(Enumerable.Repeat(500, 200), pairs.AggregateByKey(() => new List<string>(), Append, Append).Map(pair => pair.Value.Count).Collect());
        Assert.InRange(peak, Limit / 4, 2 * Limit);

        List<string> Append(List<string> list, List<string> more)
        {
            peak = Math.Max(peak, TaskContext.Current!.Workspace.Memory.Used);
            list.AddRange(more);
            return list;
        }
    }

    [Fact]
    public void The_default_limit_follows_the_hard_limit_of_the_collector()
    {
        using var child = TestProcess.Start(heapLimit: 200 << 20, TestProcess.PrintDefaultLimit);

        Assert.Equal(80 << 20, long.Parse(child.StandardOutput.ReadToEnd(), CultureInfo.InvariantCulture));
    }

    [Fact]
    public void Rows_that_would_not_fit_in_the_heap_are_sorted_grouped_and_joined_with_the_default_limit()
    {
        using var child = TestProcess.Start(heapLimit: 96 << 20, TestProcess.RunLargeJobs, SpillRoot);

        Assert.Equal("100000 100000 100000 100000", child.StandardOutput.ReadToEnd().Trim());
    }

    [Fact]
    public void The_rows_of_a_collection_are_not_written_and_come_back_as_themselves()
    {
        var rows = Enumerable.Range(0, 2000).Select(id => new Item(id, -id, new string('x', 2000))).ToArray();
        var (roomy, tight) = (Context(memoryLimit: 1 << 20), Context(memoryLimit: 1024));

        Assert.Equal(rows.Reverse(), roomy.Parallelize(rows).OrderBy(row => row.Key), (Item a, Item b) => ReferenceEquals(a, b));
        Assert.Equal(rows.Reverse(), tight.Parallelize(rows).OrderBy(row => row.Key), (Item a, Item b) => ReferenceEquals(a, b));
        Assert.Equal(0, BytesSpilled(roomy));
        Assert.InRange(BytesSpilled(tight), 1, rows.Length * 200);
    }

    [Fact]
    public void The_rows_of_a_lazy_sequence_are_written()
    {
        var rdd = Context(memoryLimit: 1 << 20);
        var rows = Enumerable.Range(0, 2000).Select(id => new Item(id, -id, new string('x', 2000)));

        Assert.Equal(rows.Reverse(), rdd.Parallelize(rows).OrderBy(row => row.Key));
        Assert.True(BytesSpilled(rdd) > 2000 * 1000);
    }

    [Fact]
    public void Objects_spill_even_if_a_closure_has_the_context_a_lock_and_a_query_of_them()
    {
        var (rdd, gate) = (Context(memoryLimit: 1 << 20), new object());
        IQueryable<Note> notes = null;

        notes = rdd.Range(0, 2000).Map(id => new Note { Text = new string('x', rdd != gate && notes is not null ? 2000 : 0) });

        Assert.Equal(2000 * 2000, notes.Repartition(3).Sum(note => note.Text.Length));
        Assert.True(BytesSpilled(rdd) > 2000 * 1000);
    }

    [Fact]
    public void A_captured_object_comes_back_as_itself()
    {
        var (rdd, shared) = (Context(memoryLimit: 1024), new Note());

        Assert.All(rdd.Range(0, 500).Map(id => (id, shared)).Repartition(3), row => Assert.Same(shared, row.shared));
        Assert.All(rdd.Range(0, 500).Select(id => new { id, shared }).Repartition(3), row => Assert.Same(shared, row.shared));
        Assert.True(BytesSpilled(rdd) > 0);
    }

    [Fact]
    public void Keys_that_are_equal_by_reference_keep_their_identity()
    {
        var rdd = Context(memoryLimit: 1024);
        var twice = rdd.Range(0, 300, partitions: 3).Select(_ => new Token()).SelectMany(token => new[] { token, token }).Reverse();
        var arrays = rdd.Range(0, 300, partitions: 3).Select(_ => new int[1]).SelectMany(array => new[] { array, array }).Reverse();

        Assert.Equal(300, twice.Distinct().Count());
        Assert.Equal(300, arrays.Distinct().Count());
        Assert.Equal(300, twice.Select(token => (object)token).Distinct().Count());
        Assert.Equal(Enumerable.Repeat(2, 300), twice.GroupBy(token => new { token, One = 1 }).Select(g => g.ToList().Count));
        Assert.True(BytesSpilled(rdd) > 0);
    }

    [Fact]
    public void What_the_codec_refuses_stays_in_memory_while_the_rest_of_its_row_spills()
    {
        var rdd = Context(Tight);

        var rows = rdd.Range(0, 1000).Map(id => new Awkward(id, new string('x', 500), () => id, new MemoryStream([(byte)id]))).OrderByDescending(row => row.Id).Collect();

        Assert.Equal(Enumerable.Sequence(999L, 0, -1), rows.Select(row => row.Id));
        Assert.All(rows, row => Assert.Equal((row.Id, (int)(byte)row.Id), (row.Compute(), row.Stream.ReadByte())));
        Assert.True(BytesSpilled(rdd) > 1000 * 500);
    }

    private sealed record Nested(List<Item> Items);

    private sealed record Awkward(long Id, string Text, Func<long> Compute, Stream Stream);

    private sealed class Note
    {
        public string Text { get; init; }
    }

    private sealed class Token;
}
