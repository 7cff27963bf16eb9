namespace RddLinq.Tests.Rdd;

public sealed class BadInputTests : RddTest
{
    [Fact]
    public void A_partition_count_below_1_is_refused_at_once() => Assert.All<Func<object>>(
        [
            () => new HashPartitioner<int>(0), () => new RangePartitioner<int>(0, Numbers(1, 1)), () => Numbers(1, 1).Coalesce(0), () => Numbers(1, 1).Repartition(-1),
            () => Numbers(1, 1).Distinct(0), () => Pairs(1, 1).GroupByKey(0), () => Pairs(1, 1).SortByKey(partitions: 0), () => Pairs(1, 1).Join(Pairs(1, 1), 0),
        ],
        call => Assert.Equal("partitions", Assert.Throws<ArgumentOutOfRangeException>(call).ParamName));

    [Fact]
    public void Fractions_and_weights_are_checked_at_once() => Assert.All<Func<object>>(
        [
            () => Numbers(1, 1).Sample(true, -0.1), () => Numbers(1, 1).Sample(false, 1.1), () => Numbers(1, 1).Sample(true, double.NaN), () => Numbers(1, 1).TakeSample(true, -1),
            () => Pairs(1, 1).SampleByKey(false, new Dictionary<int, double> { [1] = -1 }), () => Numbers(1, 1).RandomSplit([0, 0]), () => Numbers(1, 1).RandomSplit([2, -1]),
            () => Numbers(1, 1).Histogram([1.0]), () => Numbers(1, 1).Histogram([2.0, 1.0]), () => Numbers(1, 1).TreeReduce(Math.Max, depth: 0), () => Numbers(1, 1).Pipe(" "),
            () => Numbers(1, 1).CountApproxDistinct(0), () => Pairs(1, 1).PartitionBy(new Fixed(0, 0)), () => Numbers(1, 1).Map<int, int>(null),
        ],
        call => Assert.ThrowsAny<ArgumentException>(call));

    [Theory]
    [InlineData(-1)]
    [InlineData(2)]
    public void A_partitioner_out_of_range_is_named_with_its_key(int answer)
    {
        var error = Assert.Throws<InvalidOperationException>(() => Pairs(3, 1).PartitionBy(new Fixed(2, answer)).Collect());

        Assert.Contains($"Fixed put the key 1 in partition {answer}", error.Message);
        Assert.Contains("from 0 to 1", error.Message);
    }

    [Fact]
    public void Errors_say_what_to_do()
    {
        Assert.Contains("use Fold", Assert.Throws<InvalidOperationException>(() => Numbers(0, 3).Reduce(Math.Max)).Message);
        Assert.Contains("key 2", Assert.Throws<KeyNotFoundException>(() => Pairs(2, 1).SampleByKey(false, new Dictionary<int, double> { [1] = 1 }).Collect()).Message);
        Assert.Contains("Use a tuple", Assert.Throws<NotSupportedException>(() => Numbers(1, 1).KeyBy(x => new[] { x }).GroupByKey()).Message);
        Assert.Contains("CheckpointDirectory", Assert.Throws<InvalidOperationException>(() => new[] { 1 }.AsRdd().Checkpoint()).Message);
        Assert.Contains("Unpersist", Assert.Throws<InvalidOperationException>(() => Numbers(1, 1).Cache().Cache().Persist(StorageLevel.DiskOnly)).Message);
        Assert.Contains("HasValue", Assert.Throws<InvalidOperationException>(() => default(Optional<int>).Value).Message);
    }

    [Fact]
    public void Another_providers_query_is_told_of_AsRdd()
    {
        var foreign = new[] { (1, 1) }.AsQueryable();
        (string Name, Func<object> Call)[] calls =
        [
            ("Map", () => foreign.Map(x => x)), ("Glom", foreign.Glom), ("ReduceByKey", () => foreign.ReduceByKey(Math.Max, 2)), ("GroupByKey", () => foreign.GroupByKey()),
            ("Join", () => Pairs(1, 1).Join(foreign)), ("Cache", foreign.Cache), ("Reduce", () => foreign.Reduce((a, _) => a)), ("Sample", () => foreign.Sample(true, 1)),
        ];

        Assert.All(calls, call => Assert.Matches($@"^{call.Name} works.*AsRdd\(\)", Assert.Throws<InvalidOperationException>(call.Call).Message));
    }

    [Fact]
    public void A_delegates_exception_arrives_as_itself_with_its_partition()
    {
        var error = Assert.Throws<DivideByZeroException>(() => Numbers(4, 2).MapPartitions(rows => rows.Select(x => (x, 1 / (x - 3)))).GroupByKey().Cache().Count());

        Assert.Equal(1, error.Data["RddLinq.Partition"]);
    }

    private sealed class Fixed(int count, int answer) : KeyPartitioner<int>
    {
        public override int PartitionCount => count;

        public override int GetPartition(int key) => answer;
    }
}
