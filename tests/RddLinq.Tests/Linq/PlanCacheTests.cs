using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Logical;
using RddLinq.Parsing;
using RddLinq.Queries;

namespace RddLinq.Tests.Linq;

/// <summary>The cache belongs to the process, so no other test may fill it meanwhile.</summary>
[CollectionDefinition(nameof(PlanCacheTests), DisableParallelization = true)]
[Collection(nameof(PlanCacheTests))]
public sealed class PlanCacheTests : LinqTest
{
    [Fact]
    public void Queries_of_one_shape_share_a_plan_whatever_their_values()
    {
        IQueryable<int> Query(int[] rows, int k, int count) => Rdd.Parallelize(rows).Where(x => x > k).Take(count);
        Assert.Same(PlanOf(Query([1, 2], 0, 1)), PlanOf(Query([5, 6, 7], 5, 2)));
        Assert.Equal([6, 7], Query([5, 6, 7], 5, 2));
    }

    [Fact]
    public void Queries_that_differ_only_in_a_literal_do_not()
    {
        var one = Rdd.Parallelize([1]);
        Assert.Equal([double.PositiveInfinity, double.NegativeInfinity], new[] { one.Select(x => x / 0.0).Single(), one.Select(x => x / -0.0).Single() });
        Assert.Equal([1, 2], new[] { one.Select(x => x * 1.0m).Single().Scale, one.Select(x => x * 1.00m).Single().Scale });
    }

    [Fact]
    public void A_plan_that_relied_on_its_data_is_not_used_for_other_data()
    {
        // Without nulls the length may be read before the join; with one it must not be.
        IQueryable<string> Query(params string[] words) => Rdd.Parallelize(words).Join(Rdd.Parallelize(["a"]), x => x, y => y, (x, _) => x).Where(x => x.Length == 1);
        Assert.Equal(["a"], Query("a", "bb"));
        Assert.Equal(["a"], Query("a", null));
        Assert.NotSame(PlanOf(Query("a", "bb")), PlanOf(Query("a", null)));
    }

    [Fact]
    public void The_cache_is_bounded_and_keeps_the_plans_in_use()
    {
        var x = Expression.Parameter(typeof(int));
        IQueryable<int> Query(int literal) => Unoptimized.Parallelize([1]).Select(Expression.Lambda<Func<int, int>>(Expression.Constant(literal), x));
        var (used, unused) = (PlanOf(Query(-1)), PlanOf(Query(-2)));
        for (var i = 0; i < 2 * PlanCache.Capacity; i++)
        {
            PlanOf(Query(i));
            Assert.Same(used, PlanOf(Query(-1)));
        }

        Assert.InRange(PlanCache.Count, 1, PlanCache.Capacity);
        Assert.NotSame(unused, PlanOf(Query(-2)));
    }

    [Fact]
    public void The_cache_holds_no_user_data_alive()
    {
        var data = RunAndForget();
        SpinWait.SpinUntil(
            () =>
            {
                GC.Collect();
                return !data.Values.Any(reference => reference.IsAlive);
            },
            TimeSpan.FromSeconds(20));
        Assert.Empty(data.Where(pair => pair.Value.IsAlive).Select(pair => pair.Key));
    }

    private static CompiledQuery PlanOf(IQueryable query) =>
        PlanCache.Get(query.Expression, Parameterizer.Walk(query.Expression, 1), RddProvider.ContextOf(query).SettingsFor(Needs.Everything));

    [MethodImpl(MethodImplOptions.NoInlining)]
    private Dictionary<string, WeakReference> RunAndForget()
    {
        var rows = Enumerable.Range(0, 5000).Select(i => new string('x', 1 + (i % 50))).ToArray();
        var (captured, text, extra) = (rows.Take(99).ToList(), new string('y', 3), new string('z', 3));
        var comparer = EqualityComparer<string>.Create((a, b) => a == b, a => a.Length);
        Func<string, bool> test = word => word != text;
        var source = Rdd.Parallelize(rows, 4);
        Assert.NotEmpty(source.Where(x => captured.Any(y => y == x) && test(x) && x.Length <= source.Max(y => y.Length))
            .Join(rows, x => x, y => y, (x, _) => x + text).Append(extra).Distinct(comparer).OrderBy(x => x.Length).ToList());
        return new()
        {
            ["rows"] = new(rows),
            ["row"] = new(rows[7]),
            ["captured"] = new(captured),
            ["text"] = new(text),
            ["argument"] = new(extra),
            ["comparer"] = new(comparer),
            ["delegate"] = new(test),
        };
    }
}
