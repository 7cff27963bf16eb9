using static RddLinq.Tests.Rdd.Printing;

namespace RddLinq.Tests.Rdd;

/// <summary>The examples that people learn RDDs from. A subclass supplies the context, so they also run on a cluster.</summary>
public abstract partial class RddExamples(RddContext rdd)
{
    private static readonly string[] Words = ["one", "two", "three", "four", "five"];

    [Fact]
    public void Map_FlatMap_Filter_and_KeyBy()
    {
        Assert.Equal([20, 40, 60, 80], Numbers(1, 4).Map(x => x * 20));
        Assert.Equal([1, 2, 3, 4, 5, 6], In<List<int>>(2, [1, 2], [3, 4], [5, 6]).FlatMap(list => list));
        Assert.Equal([2, 4, 6, 8], Numbers(1, 9, 3).Filter(x => x % 2 == 0));
        Assert.Equal([(3, "one"), (3, "two"), (5, "three"), (4, "four"), (4, "five")], rdd.Parallelize(Words).KeyBy(word => word.Length));
    }

    [Fact]
    public void GroupBy_is_LINQs() =>
        Assert.Equal(["1: 1,3,5,7,9", "0: 2,4,6,8"], Numbers(1, 9, 3).GroupBy(x => x % 2).Collect().Select(group => $"{group.Key}: {Text(group)}"));

    [Fact]
    public void Distinct_with_and_without_a_count()
    {
        var rows = In(3, 1, 2, 3, 4, 2, 3);

        Assert.Equal([1, 2, 3, 4], rows.Distinct());
        Assert.Equal("[2,4][1,3]", Layout(rows.Distinct(2)));
    }

    [Fact]
    public void MapPartitionsWithIndex_sees_Sparks_slices() =>
        Assert.Equal([(0, 1), (1, 2), (1, 3), (2, 4), (2, 5)], Numbers(1, 5, 3).MapPartitionsWithIndex((index, rows) => rows.Select(row => (index, row))));

    [Fact]
    public void Coalesce_grows_only_with_a_shuffle()
    {
        var rows = Numbers(0, 100, 5);

        Assert.Equal([2, 5, 10], new[] { rows.Coalesce(2), rows.Coalesce(10), rows.Coalesce(10, shuffle: true) }.Select(CountPartitions));
        Assert.Equal("[1,2,3][4,5,6][7,8,9,10]", Layout(Numbers(1, 10, 10).Coalesce(3)));
    }

    [Theory]
    [InlineData(3)]
    [InlineData(10)]
    public void Repartition_loses_no_row(int partitions)
    {
        var rows = Numbers(0, 100, 5).Repartition(partitions);

        Assert.Equal(partitions, CountPartitions(rows));
        Assert.Equal(Enumerable.Range(0, 101), rows.Collect().Order());
    }

    [Fact]
    public void SortBy_a_row_or_a_part_of_it()
    {
        var rows = In(3, 1, 3, 4, 10, 4, 6, 9, 20, 30, 16);
        var pairs = In(3, (5, "b"), (6, "a"), (1, "f"), (3, "d"), (4, "c"), (2, "e"));

        Assert.Equal([1, 3, 4, 4, 6, 9, 10, 16, 20, 30], rows.SortBy(x => x));
        Assert.Equal([30, 20, 16, 10, 9, 6, 4, 4, 3, 1], rows.SortBy(x => x, ascending: false));
        Assert.Equal((1, "f"), pairs.SortBy(pair => pair.Item1).First());
        Assert.Equal((6, "a"), pairs.SortBy(pair => pair.Item2).First());
    }

    [UnixFact]
    public void Pipe_starts_a_process_for_each_partition()
    {
        string[] script = ["sh", "-c", "echo hello; while read line; do echo \">>>$line\"; done"];

        Assert.Equal(["hello", ">>>10", ">>>20", ">>>30", ">>>40"], In(1, 10, 20, 30, 40).Pipe(script));
        Assert.Equal(["hello", ">>>10", ">>>20", "hello", ">>>30", ">>>40"], In(2, 10, 20, 30, 40).Pipe(script));
    }

    [Fact]
    public void Intersect_Concat_and_Subtract()
    {
        var (low, high) = (Numbers(1, 4), Numbers(4, 8));

        Assert.Equal([4], low.Intersect(high));
        Assert.Equal([1, 2, 3, 4, 4, 5, 6, 7, 8], low.Concat(high));
        Assert.Equal([1, 2, 3], low.Subtract(high).Collect().Order());
        Assert.Equal([1, 1, 3], In(2, 1, 1, 2, 2, 3).Subtract(In(1, 2)).Collect().Order());
    }

    [Fact]
    public void ZipAligned_pairs_partitions()
    {
        Assert.Equal([(1, 'a'), (2, 'b'), (3, 'c')], Numbers(1, 3, 3).ZipAligned(Letters("abc", 3)));
        Assert.Equal(
            [((1, 'a'), 'g'), ((2, 'b'), 'h'), ((3, 'c'), 'i'), ((4, 'd'), 'j'), ((5, 'e'), 'k'), ((6, 'f'), 'l')],
            Numbers(1, 6).ZipAligned(Letters("abcdef", 2)).ZipAligned(Letters("ghijkl", 2)));
    }

    [Fact]
    public void ZipAligned_refuses_unequal_sides()
    {
        Assert.Contains("differ in length in partition 0", Failure(() => Letters("ab", 3).ZipAligned(Letters("abc", 3)).Collect()));
        Assert.Contains("2 and 3", Failure(() => Letters("abc", 2).ZipAligned(Letters("abc", 3)).Collect()));
    }

    [Fact]
    public void Cartesian_goes_block_by_block()
    {
        Assert.Equal(
            from a in Enumerable.Range(1, 6) from b in Enumerable.Range(1, 6).Reverse() select (a, b),
            Numbers(1, 6, 1).Cartesian(In(1, 6, 5, 4, 3, 2, 1)));
        Assert.Equal("[(1, a),(2, a)][(1, b),(2, b)]", Layout(Numbers(1, 2, 1).Cartesian(Letters("ab", 2))));
    }

    [Fact]
    public void Indexes_and_unique_ids()
    {
        Assert.Equal([0L, 1, 2, 3, 4], Letters("abcde", 3).ZipWithIndex().Values());
        Assert.Equal([0L, 1, 4, 2, 5], Letters("abcde", 3).ZipWithUniqueId().Values());
    }

    [Fact]
    public void Reduce_Count_First_and_Take()
    {
        var rows = Numbers(1, 9);

        Assert.Equal((45, 9, 1), (rows.Reduce((a, b) => a + b), rows.Count(), rows.First()));
        Assert.Equal([1, 2], rows.Take(2).Collect());
        Assert.Equal("onetwothreefourfive", rdd.Parallelize(Words, 3).Reduce((a, b) => a + b));
        Assert.Equal("three", rdd.Parallelize(Words, 3).Reduce((a, b) => a.Length >= b.Length ? a : b));
    }

    [Fact]
    public void Aggregate_uses_the_zero_in_each_partition_and_in_the_merge()
    {
        Assert.Equal(6, Numbers(1, 6, 1).Aggregate(0, Math.Max, (a, b) => a + b));
        Assert.Equal(9, Numbers(1, 6, 2).Aggregate(0, Math.Max, (a, b) => a + b));
        Assert.Equal("abcbcdef", In(3, "abc", "b", "c", "d", "e", "f").Aggregate("", (a, b) => a + b, (a, b) => a + b));
        Assert.Equal(40, Numbers(1, 4, 2).Fold(10, (a, b) => a + b));
        Assert.Equal(10, rdd.Empty<int>().Fold(10, (a, b) => a + b));
    }

    [Fact]
    public void A_zero_is_copied_for_each_use()
    {
        List<int> zero = [];

        List<int> Gather() => Numbers(1, 4, 2).Aggregate(zero, (list, x) => { list.Add(x); return list; }, (list, more) => { list.AddRange(more); return list; });

        Assert.Equal([1, 2, 3, 4], Gather());
        Assert.Equal([1, 2, 3, 4], Gather());
        Assert.Empty(zero);
    }

    [Fact]
    public void TakeOrdered_and_Top()
    {
        Assert.Equal([2], In(2, 10, 4, 2, 12, 3).TakeOrdered(1));
        Assert.Equal([2, 3], Numbers(2, 6).TakeOrdered(2));
        Assert.Equal(["b", "a", "B"], In(2, "a", "B", "b", "A").Top(3));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TakeSample_repeats_for_a_seed(bool withReplacement)
    {
        var sample = Numbers(1, 9).TakeSample(withReplacement, 5, seed: 7);

        Assert.Equal(5, withReplacement ? sample.Length : sample.Distinct().Count());
        Assert.All(sample, row => Assert.InRange(row, 1, 9));
        Assert.Equal(sample, Numbers(1, 9).TakeSample(withReplacement, 5, seed: 7));
    }

    [Fact]
    public void CountByValue_counts_each_row() => Assert.Equal(Enumerable.Range(1, 6).Select(x => KeyValuePair.Create(x, 1L)), Numbers(1, 6).CountByValue().ToList());

    [Theory]
    [InlineData(StorageLevel.MemoryOnly)]
    [InlineData(StorageLevel.MemoryAndDisk)]
    [InlineData(StorageLevel.DiskOnly)]
    public void A_persisted_row_is_computed_once(StorageLevel level)
    {
        var calls = rdd.LongAccumulator();
        var rows = Numbers(1, 9, 3).Map(x => { calls.Add(1); return Guid.NewGuid(); });

        Assert.Same(rows, level == StorageLevel.MemoryOnly ? rows.Cache() : rows.Persist(level));
        Assert.Equal(0, calls.Value);
        Assert.Equal(rows.Collect(), rows.ToList());
        Assert.Equal(9, calls.Value);
        Assert.Equal(9, rows.Unpersist().Collect().Length);
        Assert.Equal(18, calls.Value);
    }

    [Fact]
    public void ForEach_adds_to_accumulators()
    {
        var (sum, halves, factor) = (rdd.LongAccumulator("sum"), rdd.DoubleAccumulator(), rdd.Broadcast(10));
        var seen = rdd.Accumulator<int, List<int>>(() => [], (list, x) => { list.Add(x); return list; }, (list, more) => [.. list, .. more]);

        Numbers(1, 4, 3).ForEach(x => { sum.Add(x * factor.Value); halves.Add(x / 2.0); seen.Add(x); });

        Assert.Equal(("sum", 100L, 5.0), (sum.Name, sum.Value, halves.Value));
        Assert.Equal([1, 2, 3, 4], seen.Value);
    }

    [Fact]
    public void Saves_write_a_file_for_each_partition()
    {
        using var folder = new TempFolder();
        var pairs = In(2, (1, "a"), (2, "b"), (3, "c"));

        Numbers(1, 4, 2).SaveAsTextFile(folder.PathOf("text"));
        pairs.SaveAsSequenceFile(folder.PathOf("sequence"));
        pairs.SaveAsObjectFile(folder.PathOf("objects"));

        Assert.Equal(
            ["_SUCCESS=", "part-00000=1\n2\n", "part-00001=3\n4\n"],
            Directory.GetFiles(folder.PathOf("text")).Order(StringComparer.Ordinal).Select(file => $"{Path.GetFileName(file)}={File.ReadAllText(file)}"));
        Assert.Equal(pairs.Collect(), rdd.SequenceFile<int, string>(folder.PathOf("sequence")).Collect());
        Assert.Equal(pairs.Collect(), rdd.ObjectFile<(int, string)>(folder.PathOf("objects")).Collect());
    }

    private static int CountPartitions<T>(IQueryable<T> query)
    {
        Assert.Equal(query.PartitionCount(), query.Glom().Count());
        return query.PartitionCount();
    }

    private static string Failure(Func<object> action) => Assert.Throws<InvalidOperationException>(action).Message;

    private IQueryable<T> In<T>(int partitions, params T[] rows) => rdd.Parallelize(rows, partitions);

    private IQueryable<int> Numbers(int first, int last, int partitions = 2) => In(partitions, [.. Enumerable.Range(first, last - first + 1)]);

    private IQueryable<char> Letters(string text, int partitions) => In(partitions, text.ToCharArray());
}
