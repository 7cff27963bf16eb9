using RddLinq.Tpch;
using RddLinq.Tpch.Generation;
using RddLinq.Tpch.Queries;

namespace RddLinq.Tests.Tpch;

public sealed class TpchTests() : TpchAnswers(new RddContext(new RddOptions { Parallelism = 2 })), IDisposable
{
    private static readonly Lazy<TpchTables> Generated = new(() => TpchTables.InMemory(new TpchGenerator(0.01)));

    // LINQ to Objects needs minutes for the nested loops of these three.
    public static TheoryData<string> QueriesThatLinqCanRun => [.. TpchQueries.Names.Except(["Q03", "Q18", "Q19"])];

    public void Dispose() => Rdd.Dispose();

    [Theory]
    [MemberData(nameof(QueriesThatLinqCanRun))]
    public void Answer_over_generated_objects_is_LINQs(string query)
    {
        IEnumerable<object> expected = Run(query, Generated.Value);

        Assert.NotEmpty(expected);
        Assert.Equal(expected, Run(query, Generated.Value.On(Rdd)));
    }

    [Theory]
    [MemberData(nameof(Queries))]
    public Task Plan(string query) =>
        Verify(TpchQueries.Linq(query, Generated.Value.On(Rdd)).Explain(ExplainMode.Optimized)).UseDirectory("Plans").UseFileName(query);
}
