using RddLinq.Tests.Linq.Chains;
using Xunit.Abstractions;

namespace RddLinq.Tests.Linq;

public sealed class RandomChainTests(ITestOutputHelper output)
{
    [Fact]
    public void Random_chains_give_the_answers_of_linq()
    {
        using var checker = new ChainChecker(options => new RddContext(options));
        checker.Check(defaultCount: 400);
        output.WriteLine($"{checker.Tally.Runs} runs; LINQ threw in {checker.Tally.Throwing}, and {checker.Tally.Excused} of those had a value or another error here.");
    }
}
