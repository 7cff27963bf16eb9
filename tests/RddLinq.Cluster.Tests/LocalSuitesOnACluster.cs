using RddLinq.Tests.Tpch;
using RddLinq.Tpch;
using RddLinq.Tpch.Generation;

namespace RddLinq.Cluster.Tests;

[Collection(nameof(SharedCluster))]
public sealed class ClusterTpchTests(SharedCluster shared) : TpchAnswers(shared.Rdd)
{
    private static readonly Lazy<TpchTables> Generated = new(() => TpchTables.InMemory(new TpchGenerator(0.005)));

    [Theory]
    [MemberData(nameof(Queries))]
    public void Answer_over_generated_objects_is_the_local_one(string query) =>
        Assert.Equal(Run(query, Generated.Value.On(RddContext.Default)), Run(query, Generated.Value.On(Rdd)));
}
