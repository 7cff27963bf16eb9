using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace RddLinq.Tests.Linq.Optimizer;

/// <summary>Natural wordings give LINQ's answer, and get the plan that a database would give them.</summary>
public sealed class RescueTests : LinqTest
{
    /// <summary>A loop over another collection for each row, or whole groups.</summary>
    private const string Slow = @"subquery|Expand|Group |every pair|OrderList\.|CustomerArray\.";

    private int calls;

    [Fact]
    public void Nested_froms_become_hash_joins_in_any_order()
    {
        Rescues(s => from c in s.Customers from o in s.Orders where c.Id == o.CustomerId select c.Name + o.Id, "Join on");
        Rescues(s => from c in s.Customers from o in Shop.OrderList where o.Quantity > 2 && o.CustomerId == c.Id select c.Name + o.Id, "Join on");
        Rescues(s => from c in s.Customers from o in s.Orders where c.Id.Equals(o.CustomerId) && c.Id + 1 == o.ProductId select o, "Join on .* and ");
        Rescues(s => from a in s.Customers from b in s.Customers where a.City == b.City && a.Id < b.Id select a.Name + b.Name, "Join on");
        Rescues(s => from c in s.Customers from o in s.Orders let id = o.CustomerId where id == c.Id select o, "Join on");
        Rescues(s => from c in s.Customers from o in s.Orders.Where(o => o.CustomerId == c.Id) select o, "Join on");
        Rescues(s => s.Customers.SelectMany(c => s.Orders.Where(o => o.CustomerId == c.Id).Select(o => c.Name + o.Id)), "Join on");
        Rescues(
            s => from c in s.Customers from o in s.Orders from p in s.Products where c.Id == o.CustomerId && p.Id == o.ProductId select c.Name + o.Id + p.Kind,
            "(?s)Join on.*Join on");
        Rescues(
            s => from c in s.Customers from p in s.Products from o in s.Orders where c.Id == o.CustomerId && p.Id == o.ProductId select c.Name + o.Id + p.Kind,
            "(?s)Join on.*Join on");
        Rescues(
            s => from p in s.Products
                 from c in s.Customers
                 from like in s.Products
                 from o in s.Orders
                 where o.ProductId == p.Id && like.Id == o.Quantity && o.CustomerId == c.Id && like.Kind == "kind1"
                 select c.Name + o.Id + p.Kind + like.Id,
            "(?s)Join on.*Join on.*Join on");
    }

    [Fact]
    public void A_collection_that_is_sorted_or_reshaped_alike_for_every_row_is_joined_too()
    {
        const string EveryPair = "every pair";
        var (orders, byId, nested) = (Shop.OrderList, Shop.OrderList.ToDictionary(o => o.Id), Shop.OrderList.Chunk(7).ToList());
        Rescues(s => from c in s.Customers from o in orders.Select(o => new { o.CustomerId, o.Id }) where c.Id == o.CustomerId select o, "Join on", EveryPair);
        Rescues(s => from c in s.Customers from o in orders.OrderBy(o => o.Price) where c.Id == o.CustomerId select o, "Join on", EveryPair);
        Rescues(s => from c in s.Customers from o in nested.SelectMany(chunk => chunk) where c.Id == o.CustomerId select o, "Join on", EveryPair);
        Rescues(s => s.Customers.Select(c => orders.OrderBy(o => o.Price).ThenBy(o => o.Quantity).FirstOrDefault(o => o.CustomerId == c.Id)), "Join left", EveryPair);
        Rescues(s => s.Customers.Select(c => orders.Skip(9).Where(o => o.CustomerId == c.Id).Sum(o => o.Price)), "(?s)Join left.*Aggregate by", EveryPair);
        Rescues(s => from c in s.Customers from o in byId.Values where c.Id == o.CustomerId select o, "Join on");
    }

    [Fact]
    public void The_searches_of_a_list_become_joins()
    {
        Rescues(s => s.Customers.Where(c => Shop.OrderList.Exists(o => o.CustomerId == c.Id)), "Join on .* marking");
        Rescues(s => s.Customers.Where(c => Shop.OrderList.TrueForAll(o => o.CustomerId != c.Id)), "Join on .* marking");
        Rescues(s => s.Customers.Select(c => Shop.OrderList.Find(o => o.CustomerId == c.Id)), "Join left");
    }

    [Fact]
    public void Several_GroupJoins_in_a_row_become_left_joins() => Rescues(
        s => from c in s.Customers
             join o in s.Orders on c.Id equals o.CustomerId into own
             join p in s.Products on c.Id equals p.Id into liked
             from o in own.DefaultIfEmpty()
             from p in liked.DefaultIfEmpty()
             select new { c, o, p },
        "(?s)Join left on.*Join left on",
        $"{Slow}|Aggregate");

    [Fact]
    public void A_record_of_plain_values_is_a_join_key()
    {
        Rescues(s => from c in s.Customers from o in s.Orders where new TypedId(c.Id) == new TypedId(o.CustomerId) select o, "Join on");
        Rescues(s => s.Customers.Where(c => Shop.CustomerArray.Where(other => other.Id > 9).Any(other => other == c)), "Join on");
    }

    [Fact]
    public void Nested_froms_over_lazy_sequences_become_hash_joins_too()
    {
        var (orders, customers) = (Lazily(Shop.OrderList), Lazily(Shop.CustomerArray));
        Rescues(s => from c in s.Customers from o in orders where c.Id == o.CustomerId select o, "Join on");
        Rescues(s => from p in s.Products from o in orders from c in customers where c.Id == o.CustomerId && p.Id == o.ProductId select c.Name + o.Id, "(?s)Join on.*Join on");
        Rescues(s => from p in s.Products from c in customers from o in orders where c.Id == o.CustomerId && p.Id == o.ProductId select c.Name + o.Id, "(?s)Join on.*Join on");
        Rescues(s => from c in s.Open.Rows(customers) from o in orders where c.City != null && o.Price > 3 && c.Id == o.CustomerId select o, "Join on");
        Rescues(s => from c in s.Open.Rows(customers) from o in orders where c.Id < o.Id && c.Id == o.CustomerId select o, "Join on");
        Rescues(
            s => from a in s.Open.Rows(orders.Take(20)) from c in customers from o in orders where c.Id == o.CustomerId && a.Id == o.ProductId select a.Id + c.Name,
            "(?s)Join on.*Join on");
        Rescues(
            s => from a in s.Open.Rows(orders.Take(20)) from o in orders from c in customers where c.Id == o.CustomerId && a.Id == o.ProductId select a.Id + c.Name,
            "(?s)Join on.*Join on");
        Rescues(s => s.Customers.Where(c => orders.Any(o => o.Quantity > c.Id % 7 && o.CustomerId == c.Id)), "Join on");
        Rescues(s => s.Customers.Select(c => orders.Where(o => o.CustomerId == c.Id).Select(o => o.Id).FirstOrDefault()), "Join left");
    }

    [Fact]
    public void A_null_row_matches_nothing_where_a_join_would_otherwise_try_every_pair()
    {
        var (customers, orders) = (Lazily([null, .. Shop.CustomerArray]), Shop.OrderList);
        IQueryable<int> Query(IQueryable<Customer> outer) => from c in outer from o in orders where Counted(1) > 0 && c.Id + 1 == o.CustomerId select o.Id;
        Assert.Throws<NullReferenceException>(() => Query(customers.AsQueryable()).ToList());
        Assert.Equal(Query(Shop.CustomerArray.AsQueryable()), Query(Rdd.Parallelize(customers)));
    }

    [Fact]
    public void Correlated_subqueries_become_joins()
    {
        Rescues(s => s.Customers.Where(c => s.Orders.Any(o => o.CustomerId == c.Id && o.Price > 11)), "Join on .* marking");
        Rescues(s => s.Customers.Where(c => !Shop.OrderList.Any(o => o.CustomerId == c.Id)), "Join on .* marking");
        Rescues(s => s.Customers.Where(c => s.Orders.All(o => o.CustomerId != c.Id || o.Price < 12)), "Join on .* marking");
        Rescues(s => s.Customers.Where(c => s.Orders.Where(o => o.CustomerId == c.Id).All(o => o.Price < 12)), "Join on .* marking");
        Rescues(s => s.Customers.Where(c => s.Orders.Select(o => o.CustomerId).Contains(c.Id)), "Join on .* marking");
        Rescues(s => s.Customers.Where(c => c.City == null || !Shop.OrderList.Select(o => o.CustomerId).Contains(c.Id)), "Join on .* marking");
        Rescues(s => s.Customers.Where(c => Shop.OrderList.Select(o => new { o.CustomerId, o.Price }).Any(o => o.CustomerId == c.Id)), "Join on .* marking");
        Rescues(s => s.Customers.Where(c => s.Orders.Any(o => o.CustomerId == c.Id && s.Products.Any(p => p.Id == o.ProductId && p.Kind == "kind0"))), "(?s)Join on.*Join on");
    }

    [Fact]
    public void Correlated_aggregates_become_joins_with_partial_aggregates()
    {
        Rescues(s => s.Customers.Select(c => s.Orders.Where(o => o.CustomerId == c.Id).Sum(o => o.Price * o.Quantity)), "(?s)Join left.*Aggregate by");
        Rescues(s => s.Customers.Select(c => Shop.OrderList.Count(o => o.CustomerId == c.Id)), "(?s)Join left.*Aggregate by");
        Rescues(s => s.Orders.Where(a => a.Price > s.Orders.Where(b => b.ProductId == a.ProductId).Average(b => b.Price)), "(?s)Join left.*Aggregate by");
        Rescues(s => s.Customers.Select(c => s.Orders.Where(o => o.CustomerId == c.Id).Select(o => (int?)o.Id).Max()), "(?s)Join left.*Aggregate by");
        Rescues(s => s.Customers.OrderBy(c => s.Orders.Where(o => o.CustomerId == c.Id).Min(o => (decimal?)o.Price)), "(?s)Join left.*Aggregate by");
        Rescues(s => s.Customers.Select(c => s.Orders.Where(o => o.CustomerId == c.Id).OrderBy(o => o.Price).FirstOrDefault()), "(?s)Join left.*Aggregate by");
        Rescues(
            s => from c in s.Customers let own = s.Orders.Where(o => o.CustomerId == c.Id) select new { Count = own.Count(), Total = own.Sum(o => o.Price) },
            "(?s)Join left.*Aggregate by");
    }

    [Fact]
    public void An_uncorrelated_subquery_runs_once()
    {
        Rescues(s => s.Orders.Where(o => o.Price > s.Orders.Average(other => other.Price)), "subquery1", absent: "Average\\(other =>");
        Rescues(s => s.Orders.Where(o => o.Price > Shop.OrderList.Average(other => other.Price)), @"once\(OrderList\.Average", absent: "Join");

        var orders = new Shop(new Opener(Rdd)).Orders;
        Assert.Equal(300, orders.Count(o => o.Id <= orders.Max(other => Counted(other.Id))));
        Assert.Equal(300, calls);
    }

    [Fact]
    public void GroupJoin_becomes_a_left_join_or_builds_no_groups()
    {
        Rescues(
            s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId into own from o in own.DefaultIfEmpty() select c.Name + (o == null ? -1 : o.Id),
            "Join left on", $"{Slow}|Aggregate");
        Rescues(s => from c in s.Customers from o in s.Orders.Where(o => o.CustomerId == c.Id).DefaultIfEmpty() select o, "Join left on", $"{Slow}|Aggregate");
        Rescues(
            s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId into own where c.Id > 3 from o in own.DefaultIfEmpty() select o,
            "Join left on", $"{Slow}|Aggregate");
        Rescues(
            s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId into own select new { c.Name, Count = own.Count(), Total = own.Sum(o => o.Price) },
            "(?s)Join left.*Aggregate by");
        Rescues(s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId into own where !own.Any() select c, "(?s)Join left.*Aggregate by");
    }

    [Fact]
    public void Partial_aggregation_sees_through_the_ways_of_using_a_group()
    {
        Rescues(s => from o in s.Orders group o by o.ProductId into g let total = g.Sum(o => o.Price) select new { g.Key, total }, "Aggregate by");
        Rescues(s => from o in s.Orders group o by o.ProductId into g let dear = g.Where(o => o.Price > 5) select dear.Count() + dear.Sum(o => o.Id), "Aggregate by");
        Rescues(s => from o in s.Orders group o.Price by o.ProductId into g where g.Count() > 22 orderby g.Average() descending select g.Key, "Aggregate by");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId, (key, rows) => new { key, Most = rows.Max(o => o.Price) }), "Aggregate by");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId, o => o.Quantity, (key, values) => key + values.Min()), "Aggregate by");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId).Select(g => g.Where(o => o.Quantity > 2).Select(o => o.Price).Sum()), @"Sum\(.*\) where");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId).Select(g => g.Count(o => o.Quantity > g.Key)), @"Count\(\) where");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId).Select(g => new { First = g.First(), Last = g.Last().Id }), @"First\(.*Last\(");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId).Select(g => new { Least = g.MinBy(o => o.Price), Most = g.MaxBy(o => o.Quantity) }), @"MinBy\(.*MaxBy\(");
        Rescues(s => s.Orders.GroupBy(o => o.CustomerId).Where(g => g.Any(o => o.Price > 11) && g.All(o => o.Price > 0)).Select(g => g.Key), @"Any\(.*Any\(");
        Rescues(s => s.Orders.GroupBy(o => o.CustomerId).Select(g => g.Select(o => o.Quantity).Distinct().Count()), "(?s)Aggregate by.*Aggregate by");
        Rescues(s => s.Orders.GroupBy(o => o.CustomerId).Select(g => g.Select(o => o.Quantity).Distinct().Count() + g.Count()), @"(?s)Merge\(.*Aggregate by");
        Rescues(s => s.Orders.GroupBy(o => o.CustomerId).Select(g => g.Select(o => o.Quantity).Distinct().Count() + g.Last().Quantity), @"CountDistinct\(");
    }

    [Fact]
    public void The_best_rows_of_each_group_are_kept_without_the_rest()
    {
        Rescues(s => s.Orders.GroupBy(o => o.ProductId).SelectMany(g => g.OrderByDescending(o => o.Price).ThenBy(o => o.Quantity).Take(3)), @"Top\(", absent: "Group ");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId).Select(g => string.Join(",", g.OrderBy(o => o.Price).Take(2).Select(o => o.Id))), @"Top\(");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId).Select(g => g.OrderBy(o => o.Price).Select(o => o.Id).Take(2).ToList()), @"Top\(");
        Rescues(s => s.Orders.GroupBy(o => o.ProductId).Select(g => g.OrderBy(o => o.Price).Select(o => o.Id).First()), @"Top\(");
        Rescues(s => s.Orders.OrderBy(o => o.Price).Select(o => o.Id).Skip(5).Take(5), "TopK", absent: "Sort");
    }

    [Fact]
    public void A_join_builds_on_its_smaller_side_whichever_way_it_is_written()
    {
        // A plan lists the side that probes first.
        const string ProbesWithOrders = "(?s)Join on.*Scan array of Order.*Scan array of Customer";
        Rescues(s => s.Customers.Join(s.Orders, c => c.Id, o => o.CustomerId, (c, o) => c.Name + o.Id), ProbesWithOrders, orders: 5000);
        Rescues(s => s.Orders.Join(s.Customers, o => o.CustomerId, c => c.Id, (o, c) => c.Name + o.Id), ProbesWithOrders, "Sort", orders: 5000);
    }

    [Fact]
    public void An_order_that_nothing_observes_is_not_made()
    {
        var shop = new Shop(new Opener(Rdd), orders: 5000);
        Agrees(open => new Shop(open).Orders.OrderBy(o => o.Price).Where(o => o.Id > 3).Sum(o => o.Quantity));
        Assert.DoesNotContain("Sort", shop.Orders.OrderBy(o => o.Price).Where(o => o.Id > 3).Explain(q => q.Sum(o => o.Quantity)));
        Assert.DoesNotContain("Sort", shop.Customers.Join(shop.Orders, c => c.Id, o => o.CustomerId, (_, o) => o.Id).Explain(q => q.Max()));
        Assert.DoesNotContain("first appearance", shop.Orders.GroupBy(o => o.ProductId).Select(g => g.Count()).Explain(q => q.Max()));
        Assert.Contains("Sort", shop.Orders.OrderBy(o => o.Price).Explain(q => q.MaxBy(o => o.Quantity)));
    }

    [Fact]
    public void A_subquery_that_is_used_twice_is_computed_once()
    {
        IQueryable<int> Query(Shop shop)
        {
            var totals = shop.Orders.GroupBy(o => Counted(o.CustomerId)).Select(g => new { g.Key, Total = g.Sum(o => o.Quantity) });
            return totals.Where(t => t.Total > totals.Average(other => other.Total)).Join(totals, a => a.Key + 1, b => b.Key, (_, b) => b.Total);
        }

        Rescues(Query, "(?s)Reuse.*Reuse.*Reuse", absent: "(?s)Scan.*Scan");
        calls = 0;
        Assert.NotEmpty(Query(new Shop(new Opener(Rdd))).Collect());
        Assert.Equal(300, calls);
    }

    [Fact]
    public void A_top_list_that_is_searched_twice_is_computed_once() => Rescues(
        s =>
        {
            var best = s.Orders.GroupBy(o => o.CustomerId).OrderByDescending(g => g.Sum(o => o.Price)).Select(g => g.Key).Take(5);
            return s.Customers.Where(c => best.Contains(c.Id) || best.Any(id => id == c.Id + 1));
        },
        "(?s)Reuse.*Reuse",
        absent: "(?s)TopK.*TopK");

    [Fact]
    public void A_plan_says_why_a_step_runs_on_one_thread_or_builds_whole_groups()
    {
        var orders = new Shop(new Opener(Rdd)).Orders;
        Assert.Contains("whole groups are built because the query uses the groups themselves", orders.GroupBy(o => o.ProductId).Explain());
        Assert.Matches(@"whole groups are built because a lambda uses g\.Skip\(1\)", orders.GroupBy(o => o.ProductId).Select(g => g.Skip(1).Count()).Explain());
        Assert.Contains("a fold cannot be merged", orders.AggregateBy(o => o.ProductId, 0, (total, o) => total - o.Id).Explain());
        Assert.Contains("on one thread, because it depends on position", orders.Skip(3).Explain());
        Assert.Contains("on one thread, so that each row is passed on as it comes", orders.Distinct().Take(3).Explain());
        Assert.Contains("on one thread, because a fold", orders.Select(o => o.Id).Explain(q => q.Aggregate((a, b) => a - b)));
        Assert.Contains("can be read by only one thread", Rdd.Parallelize(Lazily(1)).Explain());
    }

    /// <param name="present">A pattern that the optimized plan has.</param>
    /// <param name="absent">A pattern that it has not.</param>
    private void Rescues<T>(Func<Shop, IQueryable<T>> query, string present, string absent = Slow, int orders = 300, [CallerArgumentExpression(nameof(query))] string text = "")
    {
        var expected = Chains.Outcome.Of(() => query(new Shop(new Opener(null), orders)));
        var rows = query(new Shop(new Opener(Rdd, 3), orders));
        var plan = rows.Explain(ExplainMode.Optimized);
        Assert.True(Regex.IsMatch(plan, present) && !Regex.IsMatch(plan, absent), $"{text}\nshould match {present} and not {absent}\n{plan}");
        Assert.Matches(@"^\[.+\]$", expected.Answer);
        Assert.Equal(expected.Answer, Chains.Outcome.Of(() => rows).ToString());
    }

    private int Counted(int value)
    {
        Interlocked.Increment(ref calls);
        return value;
    }

    private readonly record struct TypedId(int Value);
}
