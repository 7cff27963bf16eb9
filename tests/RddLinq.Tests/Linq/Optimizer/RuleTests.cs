using RddLinq.Explain.Reports;
using RddLinq.Explain.Writers;
using RddLinq.Logical;
using RddLinq.Optimizer;
using RddLinq.Parsing;
using RddLinq.Queries;
using RddLinq.Tests.Linq.Chains;

namespace RddLinq.Tests.Linq.Optimizer;

/// <summary>Every rule has a query that it changes, and a snapshot of the plan just before and just after it does.</summary>
public sealed class RuleTests : IDisposable
{
    private static readonly Dictionary<string, Func<Tables, IQueryable>> Examples = new()
    {
        ["BuildObjectsLate"] = s => s.Orders.Select(o => new { o.Id, o.Price }).OrderBy(o => o.Price).Take(3),
        ["CorrelatedSubqueryToJoin"] = s => s.Customers.Where(c => s.Orders.Any(o => o.CustomerId == c.Id)),
        ["CountDistinctInTwoSteps"] = s => s.Orders.GroupBy(o => o.CustomerId).Select(g => g.Select(o => o.ProductId).Distinct().Count()),
        ["DissolveObjects"] = s => s.Orders.Select(o => new Product(o.ProductId, "any")).Select(p => p.Id + 1),
        ["DropUnobservedSort"] = s => s.Customers.Where(c => s.Orders.OrderBy(o => o.Price).Select(o => o.CustomerId).Contains(c.Id)),
        ["EvaluateOnce"] = s => s.Orders.Where(o => o.Price > Shop.OrderList.Average(other => other.Price)),
        ["FlattenGroupJoin"] = s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId into own from o in own.DefaultIfEmpty() select o,
        ["FuseFilters"] = s => s.Orders.Where(o => o.Price > 5).Where(o => o.Quantity > 2),
        ["FuseProjections"] = s => s.Orders.Select(o => o.Quantity + 1).Select(n => n * 2),
        ["NestedLoopToJoin"] = s => from c in s.Customers from o in s.Orders where c.Id == o.CustomerId select o.Id,
        ["OrderJoins"] = s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId select o.Id,
        ["PartialAggregation"] = s => s.Orders.GroupBy(o => o.ProductId).Select(g => new { g.Key, Total = g.Sum(o => o.Quantity) }),
        ["PruneColumns"] = s => s.Orders.Select(o => new { o.Id, Total = o.Price * o.Quantity }).Select(o => o.Id),
        ["PushFilterIntoJoin"] = s => from o in s.Orders join c in s.Customers on o.CustomerId equals c.Id where c.City == "city1" select o.Id,
        ["PushFilterIntoScan"] = s => s.OrderFile.Where(o => o.Id < 5).Select(o => o.Quantity),
        ["PushFilterThroughGroup"] = s => s.Orders.GroupBy(o => o.ProductId).Where(g => g.Key > 9).Select(g => g.Count()),
        ["PushFilterThroughProject"] = s => s.Orders.Select(o => new { o.Id, Twice = o.Quantity * 2 }).Where(o => o.Id < 5),
        ["PushFilterThroughSort"] = s => s.Orders.OrderBy(o => o.Price).Where(o => o.Id < 5),
        ["ReadMembersEarly"] = s => s.Orders.OrderBy(o => o.Price).Select(o => o.Id),
        ["RestoreOrderLate"] = s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId group o.Quantity by c.City into g select g.Sum(),
        ["ScanByField"] = s => s.OrderFile.Select(o => o.Quantity),
        ["SortLimitToTopK"] = s => s.Orders.OrderByDescending(o => o.Price).Take(3),
        ["SplitConjunctions"] = s => s.Orders.Where(o => o.Price > 5 && o.Quantity > 2),
    };

    private readonly TempFolder folder = new();

    public static TheoryData<string> Rules => [.. RuleDriver.RuleNames];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Every_rule_is_listed_in_the_driver() => Assert.Equal(
        typeof(Rule).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(Rule)) && !type.IsAbstract).Select(type => type.Name).Order(StringComparer.Ordinal),
        RuleDriver.RuleNames.Order(StringComparer.Ordinal));

    [Theory]
    [MemberData(nameof(Rules))]
    public async Task Plan_before_and_after(string rule)
    {
        using var rdd = new RddContext(new RddOptions { Parallelism = 2 });
        var (reporter, firings) = Plan(rdd, ExampleOf(rule, rdd));
        string Show(PlanNode plan) =>
            TextPlan.Write(new PlanReport(ExplainMode.Optimized) { Optimized = reporter.At((Result)plan) }).Replace(folder.Root, "", StringComparison.Ordinal);
        var firing = firings.First(firing => firing.Rule == rule && Show(firing.Before) != Show(firing.After));
        await Verify($"== Before ==\n{Show(firing.Before)}\n== After ==\n{Show(firing.After)}").UseDirectory("Rules").UseFileName(rule);
    }

    [Theory]
    [MemberData(nameof(Rules))]
    public void A_rule_that_is_disabled_does_not_fire_and_the_answer_is_the_same(string rule)
    {
        using RddContext with = new(), without = new(new RddOptions { DisabledRules = [rule] });
        Assert.Contains(Plan(with, ExampleOf(rule, with)).Firings, firing => firing.Rule == rule);
        Assert.DoesNotContain(Plan(without, ExampleOf(rule, without)).Firings, firing => firing.Rule == rule);

        var expected = Outcome.Of(() => ExampleOf(rule, null));
        Assert.Null(expected.Error);
        Assert.All(new[] { with, without }, rdd => Assert.Equal(expected.Answer, Outcome.Of(() => ExampleOf(rule, rdd)).ToString()));
    }

    [Fact]
    public void An_unknown_rule_is_refused_with_the_names_of_the_known_ones() =>
        Assert.Matches("'TopK'.*SortLimitToTopK", Assert.Throws<ArgumentException>(() => new RddContext(new RddOptions { DisabledRules = ["TopK"] })).Message);

    private static (PlanReporter Reporter, List<RuleFiring> Firings) Plan(RddContext rdd, IQueryable query)
    {
        var (walk, firings) = (Parameterizer.Walk(query.Expression, rdd.Parallelism), new List<RuleFiring>());
        return (new PlanReporter(PlanCache.Compile(query.Expression, walk, rdd.SettingsFor(Needs.Everything), firings), walk.Values), firings);
    }

    /// <param name="rdd">Null for LINQ to Objects.</param>
    private IQueryable ExampleOf(string rule, RddContext rdd)
    {
        Assert.True(Examples.ContainsKey(rule), $"Add a query that {rule} changes to {nameof(Examples)}, and accept its snapshot.");
        return Examples[rule](new Tables(rdd, folder.PathOf("orders")));
    }

    private sealed class Tables(RddContext rdd, string path)
    {
        private readonly Shop shop = new(new Opener(rdd), orders: 2000);

        public IQueryable<Customer> Customers => shop.Customers;

        public IQueryable<Order> Orders => shop.Orders;

        public IQueryable<Order> OrderFile
        {
            get
            {
                if (!Directory.Exists(path))
                {
                    Shop.OrderList.AsRdd(1).SaveAsParquetFile(path);
                }

                return rdd?.ParquetFile<Order>(path) ?? Shop.OrderList.AsQueryable();
            }
        }
    }
}
