using System.Linq.Expressions;
using RddLinq.Parsing;

namespace RddLinq.Tests.Linq;

/// <summary>Deep queries work up to a limit and are refused past it. They run on a small stack, whose overflow would end the process.</summary>
public sealed class NestingTests : LinqTest
{
    private static readonly ParameterExpression X = Expression.Parameter(typeof(int), "x");

    private static readonly Dictionary<string, (int Depth, Func<IQueryable<int>, IQueryable<int>> Step)> Steps = new()
    {
        ["Where"] = (5000, q => q.Where(x => x > 0)),
        ["Skip"] = (300, q => q.Prepend(0).Select(x => x).Skip(1)),
        ["Take"] = (1000, q => q.Take(9).Select(x => x)),
        ["Append"] = (1000, q => q.Append(1).Take(3)),
        ["Concat on the right"] = (700, q => q.Provider.CreateQuery<int>(Array.Empty<int>().AsRdd().Expression).Concat(q)),
        ["OrderBy"] = (300, q => q.OrderBy(x => x)),
        ["Reverse"] = (1000, q => q.Reverse().Reverse()),
        ["Union with itself"] = (100, q => q.Union(q)),
        ["GroupBy"] = (70, q => q.GroupBy(x => x).Select(g => g.Max())),
        ["Join"] = (200, q => q.Join(Enumerable.Range(1, 3), x => x, y => y, (x, _) => x)),
        ["Subquery"] = (100, q => new[] { 1, 2, 3 }.AsRdd().Where(x => q.Contains(x))),
    };

    public static TheoryData<string> StepNames => [.. Steps.Keys];

    [Theory]
    [MemberData(nameof(StepNames))]
    public void A_long_chain_runs(string step) => OnSmallStack(() =>
    {
        var query = Enumerable.Range(0, Steps[step].Depth).Aggregate(Rdd.Parallelize([1, 2, 3]), (rows, _) => Steps[step].Step(rows));
        Assert.Equal([1, 2, 3], query);
    });

    [Fact]
    public void A_deep_lambda_runs() => OnSmallStack(() =>
    {
        var anyOf = Enumerable.Range(2, Parameterizer.MaxLambdaDepth - 10).Select(i => Expression.Equal(X, Expression.Constant(i))).Aggregate(Expression.OrElse);
        Assert.Equal([2, 3], Rdd.Parallelize([1, 2, 3], 3).Where(Expression.Lambda<Func<int, bool>>(anyOf, X)));
        Assert.Equal([3991], Rdd.Parallelize([1]).Select(Increments(3990)));
    });

    [Fact]
    public void A_lambda_past_the_limit_is_refused() => OnSmallStack(() =>
        Assert.Contains("nests more than", Assert.Throws<NotSupportedException>(() => Rdd.Parallelize([1]).Select(Increments(200_000)).ToList()).Message));

    [Fact]
    public void A_chain_past_the_limit_is_refused() => OnSmallStack(() =>
    {
        var query = Enumerable.Range(0, Parameterizer.MaxOperatorDepth).Aggregate(Rdd.Parallelize([1]), (rows, _) => rows.Reverse());
        Assert.Contains("stacks more than", Assert.Throws<NotSupportedException>(() => query.Count()).Message);
    });

    [Fact]
    public void A_query_that_contains_itself_is_refused() => OnSmallStack(() =>
    {
        var query = Rdd.Parallelize([1]);
        query = query.Where(x => query.Contains(x));
        Assert.Contains("refers to itself", Assert.Throws<NotSupportedException>(() => query.Count()).Message);
    });

    private static Expression<Func<int, int>> Increments(int count) =>
        Expression.Lambda<Func<int, int>>(Enumerable.Range(0, count).Aggregate((Expression)X, (sum, _) => Expression.Add(sum, Expression.Constant(1))), X);

    private static void OnSmallStack(Action test)
    {
        Exception failure = null;
        var thread = new Thread(() => failure = Record.Exception(test), maxStackSize: 256 << 10);
        thread.Start();
        thread.Join();
        Assert.True(failure is null, failure?.ToString());
    }
}
