namespace RddLinq.Tests.Rdd;

public sealed class ListModelTests : RddTest
{
    [Theory]
    [InlineData(long.MaxValue, false, 300)]
    [InlineData(2048, false, 100)]
    [InlineData(16384, true, 50)]
    public void Chains_agree_with_the_model(long memoryLimit, bool collideHashes, int chains)
    {
        var rdd = With(options => options with { MemoryLimit = memoryLimit, CollideHashes = collideHashes });

        ListModel.Check(rdd, chains, afterEach: () => Assert.True(rdd.Engine.Workspace.Blocks.IsEmpty));
    }
}
