using RddLinq.Tests.Linq.Optimizer;

namespace RddLinq.Tests.Linq;

/// <summary>Where LINQ makes an object for each row, so does the optimized query, and what a lambda does to one is seen.</summary>
public sealed class IdentityTests : LinqTest
{
    private static readonly Customer[] Customers = Shop.CustomerArray;

    [Fact]
    public void Rows_that_search_for_the_same_item_each_get_their_own_object()
    {
        AsManyObjects(s => s.Orders.Select(o => Customers.Where(c => c.Id == o.ProductId).Select(c => new Card { Id = c.Id }).FirstOrDefault()));
        AsManyObjects(s => s.Orders.Select(o => s.Customers.Where(c => c.Id == o.ProductId).Select(c => new Note { Id = c.Id }).Last()));
        AsManyObjects(s => s.Orders.Select(o => Customers.Where(c => c.Id == o.ProductId).Select(c => CardOf(c.Id)).First(card => card.Id >= 0)));
        AsManyObjects(s => s.Orders.Select(o => Customers.Where(c => c.Id == o.ProductId).Select(c => new[] { c.Id }).MaxBy(ids => ids[0])));
        AsManyObjects(s => s.Orders.Select(o => Customers.Select(c => new { c.Id, Card = new Card() }).First(c => c.Id == o.ProductId).Card));
        AsManyObjects(s => s.Orders.Select(o => Customers.Where(c => c.Id == o.ProductId).Select(c => new Basket(c.Id)).First().Items));
        AsManyObjects(s => from c in s.Customers join o in s.Orders on c.Id equals o.CustomerId into g let boxed = (object)new Tag(c.Id) from o in g select boxed);
        AsManyObjects(s => from o in s.Orders from card in Customers.Select(c => new Card { Id = c.Id }) where card.Id == o.ProductId select card);
    }

    [Fact]
    public void Rows_that_read_the_same_group_each_get_their_own_object()
    {
        AsManyObjects(s => s.Orders.GroupJoin(s.Customers, o => o.ProductId, c => c.Id, (_, g) => g.Select(c => new Card { Id = c.Id }).First()));
        AsManyObjects(s =>
            from o in s.Orders
            join c in s.Customers on o.ProductId equals c.Id into g
            from card in g.Select(c => new Card { Id = c.Id }).OrderBy(card => card.Id).Take(2)
            select card);
        AsManyObjects(s => from g in s.Orders.GroupBy(o => o.ProductId) from _ in "ab" select g.Select(o => new Card { Id = o.Id }).MinBy(card => card.Id));
        AsManyObjects(s => s.Orders.GroupBy(o => o.ProductId).SelectMany(g => "ab".Select(_ => g.Select(o => new Card { Id = o.Id }).MinBy(card => card.Id))));
        AsManyObjects(s => s.Orders.GroupBy(o => o.ProductId).SelectMany(g =>
            new[] { g.Select(o => new Card()).MinBy(card => card.Id), g.Select(o => new Card()).MinBy(card => card.Id) }));
    }

    [Fact]
    public void A_query_that_is_used_twice_makes_its_objects_twice()
    {
        static IQueryable<T> Twice<T>(IQueryable<T> query) => query.Concat(query);
        AsManyObjects(s => Twice(s.Orders.OrderBy(o => o.Price).Select(o => new Note { Id = o.Id })));
        AsManyObjects(s => Twice(s.Orders.Select(o => CardOf(o.Id))));
        AsManyObjects(s => Twice(s.Orders.GroupBy(o => o.ProductId).Select(g => g.ToList())));
    }

    [Fact]
    public void A_method_in_a_subquery_is_called_for_each_row_that_searches()
    {
        Agrees(open => open.Rows(3, 3, 3).Select(id => Customers.Where(c => c.Id == id).Select(_ => Guid.NewGuid()).First()).Distinct().Count());
        Agrees(open => open.Rows(3, 3, 3).Select(id => Customers.Where(c => c.Id == id).Max(_ => Guid.NewGuid())).Distinct().Count());
        Agrees(open =>
        {
            var calls = new Note();
            _ = open.Rows(7).Select(id => Shop.OrderList.Where(o => o.CustomerId == id).Sum(_ => Raise(calls))).ToList();
            return calls.Id;
        });
    }

    [Fact]
    public void A_subquery_that_draws_random_values_draws_them_for_each_row()
    {
        var numbers = Rdd.Range(0, 1000);
        var shuffled = numbers.Where(x => x > 0).Shuffle();
        Assert.Equal(50, Rdd.Range(0, 50).Select(_ => numbers.Select(_ => Guid.NewGuid()).First()).Distinct().Count());
        Assert.InRange(Rdd.Range(0, 50).Select(_ => numbers.OrderBy(_ => Guid.NewGuid()).First()).Distinct().Count(), 2, 50);
        Assert.InRange(Rdd.Range(0, 50).Select(_ => shuffled.Take(2).Sum()).Distinct().Count(), 2, 50);
    }

    [Fact]
    public void Making_an_object_needs_no_whole_groups_where_one_row_or_one_read_is_enough()
    {
        var s = new Shop(new Opener(Rdd));
        IQueryable<Card>[] queries =
        [
            s.Orders.Select(o => Customers.Where(c => c.Id == o.ProductId).Select(c => new Card { Id = c.Id }).FirstOrDefault()),
            s.Orders.GroupBy(o => o.ProductId).Select(g => g.Select(o => new Card { Id = o.Id }).MaxBy(card => card.Id)),
        ];
        Assert.All(queries, query => Assert.Contains("Aggregate by", query.Explain(ExplainMode.Optimized)));
    }

    [Fact]
    public void A_call_whose_result_is_not_read_still_changes_an_object_that_is()
    {
        Agrees(open => from x in open.Rows(1, 2) let queue = new Queue<int>(new[] { 7, 8, x }) let a = queue.Dequeue() let b = queue.Dequeue() select b);
        Agrees(open => from x in open.Rows(1, 2) let note = new Note { Id = x } let raised = Raise(note) select note);
        Agrees(open => open.Rows(1, 2).Select(x => new { Note = new Note { Id = x } }).Select(p => new { p, Raised = Raise(p.Note) }).Select(both => both.p));
    }

    [Fact]
    public void A_change_through_another_name_is_seen_too() =>
        Agrees(open => from basket in open.Rows(new Basket(1)) let items = basket.Items let filled = Fill(items) select basket.Items.Count);

    [Fact]
    public void A_filter_does_not_change_places_with_a_call_that_changes_what_is_read()
    {
        static Note[] Notes() => [new() { Id = 1 }, new() { Id = 2 }];
        Agrees(open => from note in open.Rows(Notes()) let was = note.Id where Raise(note) > 0 select was);
        Agrees(open => open.Rows(Notes()).Select(note => new { Raised = Raise(note), note.Id }).Where(row => row.Id > 1));
        Agrees(open => from x in open.Rows(1, 2) let items = new List<int>() let filled = Fill(items) where items.Any() select filled);
        Agrees(open => from x in open.Rows(1, 2) let basket = new Basket(x) let filled = Fill(basket.Items) where basket.Items.Contains(7) select filled);
    }

    [Fact]
    public void A_filter_reads_the_lazy_sequence_of_a_row_only_once() => Agrees(open =>
    {
        var rows = Enumerable.Range(0, 3).Select(id => new { Id = id, Values = Drain(new Queue<int>([1, 2])) }).ToArray();
        return open.Rows(rows).OrderBy(row => row.Id).Where(row => row.Values.Sum() > 0).Select(row => row.Id);
    });

    private static IEnumerable<int> Drain(Queue<int> queue)
    {
        while (queue.TryDequeue(out var value))
        {
            yield return value;
        }
    }

    private static bool Fill(List<int> items)
    {
        items.Add(7);
        return true;
    }

    private static Card CardOf(int id) => new() { Id = id };

    private static int Raise(Note note) => ++note.Id;

    private void AsManyObjects(Func<Shop, IEnumerable<object>> query) =>
        Agrees(open => query(new Shop(open)).ToHashSet(ReferenceEqualityComparer.Instance).Count);

    private record struct Tag(int Id);

    private sealed record Basket(int Id)
    {
        public List<int> Items { get; } = [];
    }

    private sealed class Card
    {
        public int Id { get; init; }
    }

    private sealed record Note
    {
        public int Id { get; set; }
    }
}
