using RddLinq.Tests.Explain;

namespace RddLinq.Cluster.Tests;

[Collection(nameof(SharedCluster))]
public sealed class AnalyzeTests(SharedCluster shared) : AnalyzeExamples(shared.Rdd)
{
    [Fact]
    public void Each_task_names_its_worker_and_brings_back_what_it_spilled()
    {
        var analysis = Analysis.Of(Rdd.Range(0, 4_000_000, partitions: 2).Map(x => (x, x)).PartitionBy(new HashPartitioner<long>(4)), q => q.Count());

        Assert.All(analysis.Passes.SelectMany(pass => pass.Tasks), task => Assert.StartsWith("127.0.0.1:", task.Worker, StringComparison.Ordinal));
        Assert.True(analysis.Stages[0].Passes is [{ BytesSpilled: > 0, BytesShuffled: 64_000_000 }]);
        Assert.Contains(analysis.Hints, hint => hint.Contains("--memory on the workers", StringComparison.Ordinal));
    }
}
