using static RddLinq.Tests.Rdd.Printing;

namespace RddLinq.Tests.Rdd;

public abstract partial class RddExamples
{
    [Fact]
    public void PartitionBy_hash_or_a_partitioner_of_ones_own()
    {
        var pairs = In(3, (1, "aaa"), (2, "bbb"), (3, "ccc"));
        var placed = pairs.PartitionBy(new Threshold(3));

        Assert.Equal("[(2, bbb)][(1, aaa),(3, ccc)]", Layout(pairs.PartitionBy(new HashPartitioner<int>(2))));
        Assert.Equal("[(1, aaa),(2, bbb)][(3, ccc)]", Layout(placed));
        Assert.Same(placed, placed.PartitionBy(new Threshold(3)));
        Assert.Equal("[(1, aaa)][(2, bbb),(3, ccc)]", Layout(placed.PartitionBy(new Threshold(2))));
    }

    [Fact]
    public void Keys_land_where_they_do_in_any_process()
    {
        var letters = Letters("abcdefghijklmnopqrstuvwxyz", 3).Map(letter => (letter.ToString(), 0));
        var tuples = letters.Map(pair => ((pair.Item1, 1), 0)).PartitionBy(new HashPartitioner<(string, int)>(4));
        var records = letters.Map(pair => (new Cell(pair.Item1, 1), 0)).PartitionBy(new HashPartitioner<Cell>(4));

        Assert.Equal("[d,h,l,p,t,x][a,e,i,m,q,u,y][b,f,j,n,r,v,z][c,g,k,o,s,w]", Layout(letters.PartitionBy(new HashPartitioner<string>(4)).Keys()));
        Assert.Equal(Layout(tuples.Map(pair => pair.Key.Item1)), Layout(records.Map(pair => pair.Key.Name)));

        // Spark 4 hashes ("a", 1) to -1734940110.
        Assert.Contains((("a", 1), 0), tuples.Glom().Collect()[2]);
    }

    [Fact]
    public void RepartitionAndSortWithinPartitions_and_CountByKey()
    {
        var pairs = In(3, (1, 3), (1, 2), (5, 4), (1, 4), (2, 3), (2, 4));

        Assert.Equal("[][1,1,1][2,2,5]", Layout(pairs.RepartitionAndSortWithinPartitions(new HashPartitioner<int>(3)).Keys()));
        Assert.Equal([new(1, 3), new(5, 1), new KeyValuePair<int, long>(2, 2)], pairs.CountByKey().ToList());
    }

    [Fact]
    public void GroupByKey_ReduceByKey_and_AggregateByKey()
    {
        (char, int)[] rows = [('a', 1), ('b', 5), ('a', 5), ('b', 2)];

        Assert.Equal([('a', "1,5"), ('b', "5,2")], Sorted(In(2, rows).GroupByKey().MapValues(Text)));
        Assert.Equal([('a', 6), ('b', 7)], Sorted(In(2, rows).ReduceByKey((a, b) => a + b)));
        Assert.Equal([('a', 6), ('b', 7)], Sorted(In(2, rows).AggregateByKey(0, Math.Max, (a, b) => a + b)));
        Assert.Equal([('a', 5), ('b', 5)], Sorted(In(1, rows).AggregateByKey(0, Math.Max, (a, b) => a + b)));
    }

    [Fact]
    public void One_partition_needs_no_combining() => Assert.Equal(
        [(1, 4), (2, 4)],
        Sorted(In(1, (1, 3), (1, 2), (1, 4), (2, 3), (2, 4)).AggregateByKey(1, Math.Max, (_, _) => throw new InvalidOperationException("Nothing is to be combined."))));

    [Fact]
    public void Coffee_and_pandas()
    {
        var pairs = In(2, ("coffee", 1), ("coffee", 2), ("panda", 3), ("coffee", 9));
        static (int, int) Add((int Sum, int Count) state, int value) => (state.Sum + value, state.Count + 1);
        static (int, int) Merge((int Sum, int Count) a, (int Sum, int Count) b) => (a.Sum + b.Sum, a.Count + b.Count);

        Assert.Equal([("coffee", (12, 3)), ("panda", (3, 1))], Sorted(pairs.CombineByKey(value => (value, 1), Add, Merge)));
        Assert.Equal([("coffee", (12, 3)), ("panda", (3, 1))], Sorted(pairs.AggregateByKey((0, 0), Add, Merge)));
        Assert.Equal([("coffee", 12), ("panda", 3)], Sorted(pairs.ReduceByKey((a, b) => a + b)));
        Assert.Equal([("coffee", 12), ("panda", 3)], Sorted(pairs.FoldByKey(0, (a, b) => a + b)));
        Assert.Equal([("coffee", "1,2,9"), ("panda", "3")], Sorted(pairs.GroupByKey().MapValues(Text)));
    }

    [Fact]
    public void SortByKey_and_MapValues()
    {
        var pairs = In(2, (3, "aa"), (6, "cc"), (2, "bb"), (1, "dd"));

        Assert.Equal([1, 2, 3, 6], pairs.SortByKey().Keys());
        Assert.Equal([6, 3, 2, 1], pairs.SortByKey(ascending: false).Keys());
        Assert.Equal([(1, "a!"), (1, "d!"), (2, "b!")], In(2, (1, "a"), (1, "d"), (2, "b")).MapValues(value => value + "!"));
    }

    [Fact]
    public void Joins_and_CoGroup()
    {
        var (left, right) = (In(2, (1, "a"), (2, "b"), (3, "c")), In(2, (1, 4), (2, 5), (4, 6)));

        Assert.Equal([(1, ("a", 4)), (2, ("b", 5))], Sorted(left.Join(right)));
        Assert.Equal("(1, (a, Some(4))),(2, (b, Some(5))),(3, (c, None))", Text(Sorted(left.LeftOuterJoin(right))));
        Assert.Equal("(1, (Some(a), 4)),(2, (Some(b), 5)),(4, (None, 6))", Text(Sorted(left.RightOuterJoin(right))));
        Assert.Equal(
            ["1: [a] [4]", "2: [b] [5]", "3: [c] []", "4: [] [6]"],
            Sorted(left.CoGroup(right)).Select(group => $"{group.Key}: [{Text(group.Value.Left)}] [{Text(group.Value.Right)}]"));
    }

    [Fact]
    public void Keys_with_an_Equals_of_their_own_meet()
    {
        var counts = In(3, "a", "B", "A", "b", "a").Map(text => (new Caseless(text), 1)).ReduceByKey((a, b) => a + b);

        Assert.Equal([2, 3], counts.Values().Collect().Order());
        Assert.Equal([3], counts.Lookup(new Caseless("A")));
    }

    private static (TKey Key, TValue Value)[] Sorted<TKey, TValue>(IQueryable<(TKey Key, TValue Value)> pairs) => [.. pairs.Collect().OrderBy(pair => pair.Key)];

    private sealed record Cell(string Name, int Row);

    private sealed class Caseless(string text)
    {
        private string Text => text;

        public override bool Equals(object obj) => obj is Caseless other && string.Equals(text, other.Text, StringComparison.OrdinalIgnoreCase);

        public override int GetHashCode() => text.GetHashCode(StringComparison.OrdinalIgnoreCase);
    }

    private sealed class Threshold(int limit) : KeyPartitioner<int>
    {
        public override int PartitionCount => 2;

        private int Limit => limit;

        public override int GetPartition(int key) => key < limit ? 0 : 1;

        public override bool Equals(object obj) => obj is Threshold other && other.Limit == limit;

        public override int GetHashCode() => limit;
    }
}
