using RddLinq.Tests.Linq.Chains;

namespace RddLinq.Tests.Memory;

public sealed class SpillingChainTests : RuntimeTest
{
    /// <summary>With one byte everything spills; with more, tables fill up midway and finished rows are evicted.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(12 << 10)]
    public void Random_chains_give_the_answers_of_linq_when_they_spill(long memoryLimit)
    {
        var contexts = new List<RddContext>();
        using var checker = new ChainChecker(options =>
        {
            contexts.Add(Context(options with { MemoryLimit = memoryLimit }));
            return contexts[^1];
        });

        checker.Check(defaultCount: 100);

        Assert.True(contexts.Sum(BytesSpilled) > 0, "Nothing was spilled.");
        Assert.All(contexts, rdd => Assert.Equal((true, 0), (rdd.Engine.Workspace.Blocks.IsEmpty, rdd.Engine.Workspace.Memory.Used)));
        Assert.Empty(SpillFiles());
    }
}
