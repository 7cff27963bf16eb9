using RddLinq.Tests.Linq.Chains;
using RddLinq.Tests.Rdd;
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

[Collection(nameof(SharedCluster))]
public sealed class ClusterChainTests(SharedCluster shared)
{
    [Fact]
    public void Random_chains_give_the_answers_of_linq()
    {
        using var checker = new ChainChecker(options => shared.Connect(options).GetAwaiter().GetResult()) { InputsPerChain = 2 };
        checker.Check(defaultCount: 100);
    }

    [Fact]
    public void Random_chains_of_rdd_operators_agree_with_the_list_model() => ListModel.Check(shared.Rdd, chains: 50);
}

[Collection(nameof(SharedCluster))]
public sealed class ClusterRddExamples(SharedCluster shared) : RddExamples(shared.Rdd);
