using System.Collections;
using System.Linq.Expressions;
using RddLinq.Tests.Linq.Chains;

namespace RddLinq.Tests.Linq.Surface;

public sealed class OverloadTests : LinqTest
{
    public static TheoryData<string> Signatures => [.. Overloads.All.Keys];

    [Fact]
    public void The_walk_finds_all_the_operators() => Assert.Equal(166, Overloads.All.Values.Count(method => method.Name != nameof(Queryable.AsQueryable)));

    [Theory]
    [MemberData(nameof(Signatures))]
    public void An_overload_gives_the_answers_of_linq(string signature)
    {
        var answers = 0;
        foreach (var method in Overloads.Instances(Overloads.All[signature]))
        {
            var expected = Overloads.Calls(method, rows => rows.AsQueryable()).ConvertAll(call => Run(Array.Empty<int>().AsQueryable().Provider, call));
            answers += expected.Count(outcome => outcome.Error is null);
            foreach (var (context, isNested) in new[] { (Rdd, false), (Unoptimized, false), (Rdd, true) })
            {
                var calls = Overloads.Calls(method, rows => (IQueryable)context.Parallelize((dynamic)rows, 3));
                foreach (var (call, outcome) in calls.Zip(expected))
                {
                    var actual = Run(context.Empty<int>().Provider, call, isNested ? context.Parallelize([0]) : null);
                    Assert.True(outcome.IsSameAs(actual), $"{call}{(isNested ? " in a lambda" : "")}\nLINQ:    {outcome}\nRddLinq: {actual}\n{actual.Error}");
                }
            }
        }

        Assert.NotEqual(0, answers);
    }

    [Fact]
    public void Shuffle_gives_another_order_each_time()
    {
        var shuffled = Rdd.Range(0, 200).Shuffle();
        Assert.NotEqual(shuffled.ToArray(), shuffled.ToArray());
    }

    /// <param name="outer">A query of one row, in whose selector the call is made; null to make it directly.</param>
    private static Outcome Run(IQueryProvider provider, MethodCallExpression call, IQueryable<int> outer = null) => Outcome.Of(() =>
    {
        var result = outer is not null ? outer.Select(Expression.Lambda<Func<int, object>>(Expression.Convert(call, typeof(object)), Expression.Parameter(typeof(int)))).Single()
            : typeof(IQueryable).IsAssignableFrom(call.Type) ? provider.CreateQuery(
                call.Type == typeof(IQueryable) ? Expression.Call(typeof(Queryable), nameof(Queryable.Cast), [typeof(string)], call) : call)
            : Execute(provider, call);
        return call.Method.Name == nameof(Queryable.Shuffle) ? ((IEnumerable)result).Cast<object>().OrderBy(row => row?.ToString(), StringComparer.Ordinal) : result;
    });

    private static object Execute(IQueryProvider provider, Expression call) =>
        provider is EnumerableQuery ? provider.Execute<object>(Expression.Convert(call, typeof(object))) : provider.Execute(call);
}
