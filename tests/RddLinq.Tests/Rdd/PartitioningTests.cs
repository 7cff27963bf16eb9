using static RddLinq.Tests.Rdd.Printing;

namespace RddLinq.Tests.Rdd;

public sealed class PartitioningTests : RddTest
{
    [Fact]
    public Task Placed_rows_are_not_shuffled_again()
    {
        var placed = Pairs(20, 3).PartitionBy(new HashPartitioner<int>(4));
        var query = placed.ReduceByKey((a, b) => a + b).MapValues(sum => sum * 2).Join(Pairs(5, 2));

        return Verify($"{query.Explain()}\n{query.ToDebugString()}").UseDirectory("Plans").UseFileName("NoSecondShuffle");
    }

    [Fact]
    public Task Word_count_combines_in_the_loop_before_its_shuffle()
    {
        var query = Rdd.Parallelize(["a b", "b"], 2).FlatMap(line => line.Split(' ')).Map(word => (word, 1)).ReduceByKey((a, b) => a + b);

        return Verify($"{query.Explain()}\n{query.ToDebugString()}").UseDirectory("Plans").UseFileName("WordCount");
    }

    [Fact]
    public void The_default_rule_reuses_a_partitioner_unless_it_is_far_smaller()
    {
        var placed = Pairs(9, 5).PartitionBy(new HashPartitioner<int>(2));

        Assert.Equal(7, Pairs(9, 3).Join(Pairs(9, 7)).PartitionCount());
        Assert.Equal(2, placed.Join(Pairs(9, 19)).PartitionCount());
        Assert.Equal(20, placed.Join(Pairs(9, 20)).PartitionCount());
        Assert.Equal(3, placed.Join(placed.GroupByKey(3)).PartitionCount());
        Assert.Equal(2, placed.SubtractByKey(Pairs(9, 50)).PartitionCount());
    }

    [Fact]
    public void Only_operators_that_cannot_move_a_key_keep_the_partitioner()
    {
        var partitioner = new HashPartitioner<int>(3);
        var placed = Pairs(9, 2).PartitionBy(partitioner);
        var rates = Enumerable.Range(1, 9).ToDictionary(key => key, _ => 0.5);

        Assert.All(
            [placed.Filter(_ => true), placed.Where(p => p.Key > 1), placed.Sample(false, 0.5), placed.RandomSplit([1, 1])[0], placed.SampleByKey(false, rates),
                placed.SampleByKeyExact(true, rates), placed.Distinct(3), placed.FilterByRange(1, 2), placed.Concat(Rdd.Empty<(int, int)>()), placed.WithCancellation(default)],
            query => Assert.Same(partitioner, query.GetPartitioner()));
        Assert.All(
            [placed.Map(p => p), placed.Coalesce(3), placed.MapPartitions(rows => rows), placed.Distinct(2), placed.Concat(Pairs(1, 1)), placed.Take(5), placed.SortBy(p => p.Key)],
            query => Assert.Null(query.GetPartitioner()));
    }

    [Fact]
    public void Concat_of_queries_placed_alike_merges_their_partitions()
    {
        var both = Pairs(4, 1).PartitionBy(new HashPartitioner<int>(2)).Concat(Pairs(2, 1).PartitionBy(new HashPartitioner<int>(2)));

        Assert.Equal([2, 4, 1, 3, 2, 1], both.Keys());
        Assert.Equal("[2,4,2][1,3,1]", Layout(both.Keys()));
        Assert.Equal("[9][2,4,2][1,3,1][1]", Layout(Rdd.Parallelize([9], 1).Concat(both.Cache().Keys()).Concat(Numbers(1, 1))));
        Assert.Equal("[(2, 4),(4, 4)][(1, 2),(3, 3)]", Layout(both.ReduceByKey((a, b) => a + b)));
    }

    [Fact]
    public void After_a_wide_LINQ_operator_the_rows_are_sliced_evenly()
    {
        Assert.Equal("[1][2][0]", Layout(Numbers(9, 3).GroupBy(x => x % 3).Select(group => group.Key)));
        Assert.Equal("[][1][2]", Layout(Numbers(9, 3).Take(2)));
        Assert.Equal("[0][1,2]", Layout(Numbers(3, 2).Select((_, index) => index)));
        Assert.Equal("[0]", Layout(Rdd.Empty<int>().DefaultIfEmpty()));
        Assert.Equal("[1][2,3][4,5]", Layout(Rdd.Parallelize(Enumerable.Range(1, 5).Where(x => x > 0), 3)));
        Assert.Equal("[1,2][8][9]", Layout(Numbers(2, 1).Concat(new[] { 8, 9 })));
        Assert.Equal("", Layout(Rdd.Empty<int>().Coalesce(2)));
    }

    [Fact]
    public void A_query_used_twice_keeps_its_partitions()
    {
        var rows = Rdd.Parallelize(Enumerable.Range(1, 5).Where(x => x > 0).ToHashSet(), 3).Map(x => x);

        Assert.Equal("[(1, 1)][(2, 2),(3, 3)][(4, 4),(5, 5)]", Layout(rows.ZipAligned(rows)));
    }

    [Fact]
    public void Repartition_deals_as_Spark_3_does() =>
        Assert.Equal("[3,4][2,6][5][1]", Layout(Numbers(6, 6).Repartition(4)));

    [Fact]
    public void Ranges_are_Sparks_when_the_sample_holds_every_key()
    {
        Assert.Equal("[1,2,3,4][5,6,7][8,9,10]", Layout(Numbers(10, 2).SortBy(x => x, partitions: 3)));
        Assert.Equal("[10,9,8][7,6,5][4,3,2,1]", Layout(Numbers(10, 3).SortBy(x => x, ascending: false)));
        Assert.Equal("[1,2,3,4,5,6,7,8,9,10][]", Layout(Numbers(10, 3).SortBy(_ => 0)));
        Assert.Equal(1, Numbers(0, 3).SortBy(x => x).PartitionCount());
        Assert.Equal(new RangePartitioner<int>(3, Numbers(10, 1)), Pairs(10, 3).SortByKey().GetPartitioner());
    }

    [Fact]
    public void Ranges_are_even_for_skewed_partitions_and_do_not_depend_on_who_asked_first()
    {
        IQueryable<int> Sorted() => Numbers(40_000, 40).Filter(x => x <= 1000 || x % 100 == 0).Map(x => x * 7919 % 40_009).SortBy(x => x, partitions: 4);
        var asked = Sorted();

        Assert.Equal(4, asked.PartitionCount());
        Assert.Equal(Layout(asked), Layout(Sorted()));
        Assert.All(asked.Glom().Collect(), part => Assert.InRange(part.Length, 250, 450));
    }

    [Fact]
    public void Defining_and_explaining_run_nothing_and_a_sort_computes_each_row_once()
    {
        var calls = Rdd.LongAccumulator();
        var query = Numbers(100, 4).Map(x => { calls.Add(1); return x; }).SortBy(x => -x).KeyBy(x => x % 5).ReduceByKey(Math.Max).SortByKey().ZipWithIndex();

        Rdd.TextFile(Folder.PathOf("absent")).KeyBy(line => line).GroupByKey().SortByKey().Cache();
        query.Explain();
        Assert.Equal(0, calls.Value);
        Assert.Equal(5, query.Collect().Length);
        Assert.Equal(100, calls.Value);
    }

    [Fact]
    public void A_sort_is_sampled_before_an_action_only_where_its_ranges_decide_the_plan()
    {
        var calls = Rdd.LongAccumulator();
        IQueryable<(int Key, int Value)> Sorted() => Pairs(100, 4).Filter(_ => { calls.Add(1); return true; }).SortByKey();

        Sorted().ReduceByKey(Math.Max).Join(Pairs(5, 2), partitions: 3);
        Assert.Equal(0, calls.Value);
        Sorted().Join(Pairs(5, 2));
        Assert.Equal(100, calls.Value);
        Sorted().Concat(Sorted()).Glom();
        Assert.Equal(300, calls.Value);
        Sorted().ToDebugString();
        Assert.Equal(400, calls.Value);
    }

    [Fact]
    public void Strings_sort_ordinally_inside_tuples_too()
    {
        var words = Rdd.Parallelize(["b", "B", null, "a", "A"], 2);

        Assert.Equal([null, "A", "B", "a", "b"], words.SortBy(word => word));
        Assert.Equal([null, "A", "B", "a", "b"], words.SortBy(word => (1, (word, 2))));
        Assert.Equal([null, "a", "A", "b", "B"], words.SortBy(word => word, comparer: StringComparer.OrdinalIgnoreCase));
        Assert.Equal([(null, 0), ("A", 0), ("B", 0)], words.Map(word => (word, 0)).TakeOrdered(3));
    }

    [Fact]
    public void Lookup_and_FilterByRange_read_only_the_partitions_that_can_match()
    {
        var calls = Rdd.LongAccumulator();
        var sorted = Pairs(10, 3).SortByKey(ascending: false).MapValues(value => { calls.Add(1); return value; });

        Assert.Equal([9], sorted.Lookup(9));
        Assert.Equal(3, calls.Value);
        Assert.Equal("[8][7,6]", Layout(sorted.FilterByRange(6, 8).Keys()));
        Assert.Equal(9, calls.Value);
        Assert.Empty(sorted.FilterByRange(8, 2));
        Assert.Equal("[2][3][]", Layout(Pairs(7, 3).FilterByRange(2, 3).Keys()));
    }

    [Fact]
    public void Keys_match_by_equality_and_null_is_a_key()
    {
        var nulls = Rdd.Parallelize([((string)null, 1), ("a", 2), (null, 3)], 2);

        Assert.Equal("[(, 4)][(a, 2)]", Layout(nulls.ReduceByKey((a, b) => a + b)));
        Assert.Equal(5, nulls.Join(nulls).Count());
        Assert.Equal((2, 3), (nulls.CountByKey()[null], nulls.CollectAsMap()[null]));
        Assert.Equal(2, Rdd.Parallelize([0.0, -0.0, double.NaN, -double.NaN], 4).Distinct(7).Count());
        Assert.Equal(1, Rdd.Parallelize([1.0m, 1.00m], 2).Distinct(7).Count());
    }

    [Fact]
    public void Rows_of_a_derived_type_pass_as_their_base()
    {
        IQueryable<object> rows = Rdd.Parallelize(["a", "b", "c"], 2);

        Assert.Equal("[a][b,c]", Layout(rows.Cache()));
        Assert.Equal("[a,b,c]", Layout(rows.Filter(_ => true).Coalesce(1)));
    }
}
