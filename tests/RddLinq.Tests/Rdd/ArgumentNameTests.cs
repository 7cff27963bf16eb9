namespace RddLinq.Tests.Rdd;

/// <summary>Programs pass arguments by name and by position, so neither a name nor a place may change.</summary>
public sealed class ArgumentNameTests
{
    private const string Keyed = "partitions|partitioner";

    [Theory]
    [InlineData("Map FlatMap Filter KeyBy MapValues FlatMapValues Reduce", "f")]
    [InlineData("Glom ZipWithIndex ZipWithUniqueId Keys Values CountByValue CountByKey CollectAsMap IsEmpty Stats", "")]
    [InlineData("PartitionCount GetPartitioner Cache Unpersist Checkpoint ToDebugString", "")]
    [InlineData("Distinct Repartition", "partitions")]
    [InlineData("MapPartitions MapPartitionsWithIndex", "f preservesPartitioning")]
    [InlineData("Coalesce", "partitions shuffle")]
    [InlineData("SortBy", "key ascending partitions")]
    [InlineData("SortByKey", "ascending partitions")]
    [InlineData("Subtract SubtractByKey Cartesian ZipAligned", "other")]
    [InlineData("ZipPartitions", "other f")]
    [InlineData("Sample", "withReplacement fraction seed")]
    [InlineData("SampleByKey SampleByKeyExact", "withReplacement fractions seed")]
    [InlineData("TakeSample", "withReplacement count seed")]
    [InlineData("RandomSplit", "weights seed")]
    [InlineData("Pipe", "command environment|arguments environment")]
    [InlineData("PartitionBy RepartitionAndSortWithinPartitions", "partitioner")]
    [InlineData("GroupByKey", Keyed)]
    [InlineData("ReduceByKey", Keyed, "f")]
    [InlineData("FoldByKey", Keyed, "zero f")]
    [InlineData("AggregateByKey", Keyed, "zero seqOp combOp")]
    [InlineData("CombineByKey", Keyed, "createCombiner mergeValue mergeCombiners")]
    [InlineData("CountApproxDistinctByKey", Keyed, "relativeSD")]
    [InlineData("Join LeftOuterJoin RightOuterJoin FullOuterJoin CoGroup SubtractByKey", Keyed, "other")]
    [InlineData("FilterByRange", "lower upper")]
    [InlineData("Fold", "zero f")]
    [InlineData("Aggregate TreeAggregate", "zero seqOp combOp")]
    [InlineData("TreeReduce", "f depth")]
    [InlineData("TakeOrdered Top", "count")]
    [InlineData("Lookup", "key")]
    [InlineData("ForEach ForEachPartition", "action")]
    [InlineData("Persist", "level")]
    public void Operators_take_these_arguments_and_only_optional_ones_after_them(string operators, string overloads, string before = "")
    {
        foreach (var (name, overload) in from name in operators.Split(' ') from overload in overloads.Split('|') select (name, overload))
        {
            var names = $"source {before} {overload}".Split(' ', StringSplitOptions.RemoveEmptyEntries);

            Assert.Contains(
                typeof(RddExtensions).GetMethods().Where(method => method.Name == name).Select(method => method.GetParameters()),
                parameters => parameters.Take(names.Length).Select(parameter => parameter.Name).SequenceEqual(names)
                    && parameters.Skip(names.Length).All(parameter => parameter.IsOptional));
        }
    }
}
