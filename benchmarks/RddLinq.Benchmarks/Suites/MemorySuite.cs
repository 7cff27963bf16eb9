using RddLinq.Benchmarks.Data;
using RddLinq.Benchmarks.Harness;
using ZLinq;
using static RddLinq.Benchmarks.Harness.Contender;

namespace RddLinq.Benchmarks.Suites;

/// <summary>Queries over C# objects. Each peer has its fastest idiomatic wording, and DuckDB its own table already loaded.</summary>
internal sealed class MemorySuite
{
    private static readonly RddContext OneCore = new(new RddOptions { Parallelism = 1 });

    private readonly Lazy<int[]> ints;
    private readonly Lazy<Shop> store;
    private readonly Lazy<string> book;
    private readonly Lazy<DuckDb> numbersTable;
    private readonly Lazy<DuckDb> shopTables;

    private MemorySuite(double scale)
    {
        ints = new(() => new Random(1).GetItems<int>([.. Enumerable.Range(0, 1_000)], (int)(50e6 * scale)));
        store = new(() => Shop.Generate((int)(10e6 * scale)));
        book = new(() => Book.Generate((int)(15e6 * scale)));
        numbersTable = new(() => new DuckDb().Load("numbers", ints.Value.Select(value => new { X = value })));
        shopTables = new(() => new DuckDb().Load("sales", store.Value.Sales).Load("products", store.Value.Products));
    }

    public static Suite Create(double scale)
    {
        var suite = new MemorySuite(scale);
        Workload[] workloads =
        [
            suite.Numbers(), suite.Pipeline(), suite.FewGroups(), suite.ManyGroups(), suite.Join(),
            suite.Sort(), suite.Top(), suite.Distinct(), suite.Words(),
        ];
        return new($"In memory: {10e6 * scale:N0} sales, {50e6 * scale:N0} ints, {15e6 * scale:N0} words", workloads) { BestOf = ["LINQ", "PLINQ", "ZLinq"] };
    }

    private static Contender[] Rdd<TData>(Lazy<TData> data, Func<RddContext, TData, object> query) =>
    [
        Over(Subject, data, rows => query(RddContext.Default, rows)),
        Over("RddLinq-1-core", data, rows => query(OneCore, rows)),
    ];

    private Contender[] Rdd(Func<IQueryable<Sale>, object> query) => Rdd(store, (rdd, shop) => query(rdd.Parallelize(shop.Sales)));

    private Contender Peer(string name, Func<Sale[], object> query) => Over(name, store, shop => query(shop.Sales));

    private Workload Numbers() => new("Even ints, squared, summed",
    [
        Over("LINQ", ints, numbers => numbers.Where(x => x % 2 == 0).Sum(x => (long)x * x)),
        Over("PLINQ", ints, numbers => numbers.AsParallel().Where(x => x % 2 == 0).Sum(x => (long)x * x)),
        Over("ZLinq", ints, numbers => numbers.AsValueEnumerable().Where(x => x % 2 == 0).Sum(x => (long)x * x)),
        Sql(numbersTable, "select sum(x::bigint * x) from numbers where x % 2 = 0"),
        .. Rdd(ints, (rdd, numbers) => rdd.Parallelize(numbers).Where(x => x % 2 == 0).Select(x => (long)x * x).Sum()),
    ]);

    private Workload Pipeline() => new("Filter, project, filter, sum",
    [
        Peer("LINQ", sales => sales
            .Where(s => s.Quantity > 2).Select(s => (s.Id, Total: s.Price * s.Quantity)).Where(s => s.Total > 500).Sum(s => s.Total)),
        Peer("PLINQ", sales => sales.AsParallel()
            .Where(s => s.Quantity > 2).Select(s => (s.Id, Total: s.Price * s.Quantity)).Where(s => s.Total > 500).Sum(s => s.Total)),
        Peer("ZLinq", sales => sales.AsValueEnumerable()
            .Where(s => s.Quantity > 2).Select(s => (s.Id, Total: s.Price * s.Quantity)).Where(s => s.Total > 500).Sum(s => s.Total)),
        Sql(shopTables, "select sum(price * quantity) from sales where quantity > 2 and price * quantity > 500"),
        .. Rdd(sales => sales
            .Where(s => s.Quantity > 2).Select(s => new { s.Id, Total = s.Price * s.Quantity }).Where(s => s.Total > 500).Sum(s => s.Total)),
    ]);

    private Workload FewGroups() => new("Group by two strings, 3 aggregates",
    [
        Peer("LINQ", sales => sales.AggregateBy(s => (s.Region, s.Category), default(Totals), (totals, s) => totals.Add(s)).Select(Totals.Row).ToList()),
        Peer("PLINQ", sales => sales.AsParallel()
            .GroupBy(s => (s.Region, s.Category))
            .Select(g => Totals.Row(new(g.Key, g.Aggregate(default(Totals), (totals, s) => totals.Add(s)))))
            .ToList()),
        Peer("ZLinq", sales => sales.AsValueEnumerable()
            .AggregateBy(s => (s.Region, s.Category), default(Totals), (totals, s) => totals.Add(s)).Select(Totals.Row).ToList()),
        Sql(shopTables, "select region, category, count(*), sum(price * quantity), avg(price) from sales group by all"),
        .. Rdd(sales => sales
            .GroupBy(s => new { s.Region, s.Category })
            .Select(g => new { g.Key.Region, g.Key.Category, Count = g.Count(), Revenue = g.Sum(s => s.Price * s.Quantity), Price = g.Average(s => s.Price) })
            .ToList()),
    ]);

    private Workload ManyGroups() => new("Group by customer, sum",
    [
        Peer("LINQ", sales => sales.AggregateBy(s => s.CustomerId, 0.0, (sum, s) => sum + s.Price).ToList()),
        Peer("PLINQ", sales => sales.AsParallel().GroupBy(s => s.CustomerId, s => s.Price).Select(g => (g.Key, g.Sum())).ToList()),
        Peer("ZLinq", sales => sales.AsValueEnumerable().AggregateBy(s => s.CustomerId, 0.0, (sum, s) => sum + s.Price).ToList()),
        Sql(shopTables, "select customerId, sum(price) from sales group by all"),
        .. Rdd(sales => sales.GroupBy(s => s.CustomerId).Select(g => new { g.Key, Total = g.Sum(s => s.Price) }).ToList()),
    ]);

    private Workload Join() => new("Join products, sum by brand",
    [
        Over("LINQ", store, shop => shop.Sales
            .Join(shop.Products, s => s.ProductId, p => p.Id, (s, p) => (p.Brand, s.Price))
            .AggregateBy(sale => sale.Brand, 0.0, (sum, sale) => sum + sale.Price)
            .ToList()),
        Over("PLINQ", store, shop => shop.Sales.AsParallel()
            .Join(shop.Products.AsParallel(), s => s.ProductId, p => p.Id, (s, p) => (p.Brand, s.Price))
            .GroupBy(sale => sale.Brand, sale => sale.Price)
            .Select(g => (g.Key, g.Sum()))
            .ToList()),
        Over("ZLinq", store, shop => shop.Sales.AsValueEnumerable()
            .Join(shop.Products.AsValueEnumerable(), s => s.ProductId, p => p.Id, (s, p) => (p.Brand, s.Price))
            .AggregateBy(sale => sale.Brand, 0.0, (sum, sale) => sum + sale.Price)
            .ToList()),
        Sql(shopTables, "select brand, sum(price) from sales join products on productId = products.id group by all"),
        .. Rdd(store, (rdd, shop) => (
            from s in rdd.Parallelize(shop.Sales)
            join p in rdd.Parallelize(shop.Products) on s.ProductId equals p.Id
            group s by p.Brand into g
            select new { g.Key, Total = g.Sum(s => s.Price) }).ToList()),
    ]);

    private Workload Sort() => new("Sort by a double, then an int",
    [
        Peer("LINQ", sales => sales.OrderBy(s => s.Price).ThenBy(s => s.Id).Select(s => s.Id).ToArray()),
        Peer("PLINQ", sales => sales.AsParallel().OrderBy(s => s.Price).ThenBy(s => s.Id).Select(s => s.Id).ToArray()),
        Peer("ZLinq", sales => sales.AsValueEnumerable().OrderBy(s => s.Price).ThenBy(s => s.Id).Select(s => s.Id).ToArray()),
        Sql(shopTables, "select id from sales order by price, id"),
        .. Rdd(sales => sales.OrderBy(s => s.Price).ThenBy(s => s.Id).Select(s => s.Id).ToArray()),
    ])
    { Ordered = true };

    private Workload Top() => new("Top 100",
    [
        Peer("LINQ", sales => sales.OrderByDescending(s => s.Price).ThenBy(s => s.Id).Take(100).ToList()),
        Peer("PLINQ", sales => sales.AsParallel().OrderByDescending(s => s.Price).ThenBy(s => s.Id).Take(100).ToList()),
        Peer("ZLinq", sales => sales.AsValueEnumerable().OrderByDescending(s => s.Price).ThenBy(s => s.Id).Take(100).ToList()),
        Sql(shopTables, "select * from sales order by price desc, id limit 100"),
        .. Rdd(sales => sales.OrderByDescending(s => s.Price).ThenBy(s => s.Id).Take(100).ToList()),
    ])
    { Ordered = true };

    private Workload Distinct() => new("Count distinct customers",
    [
        Peer("LINQ", sales => sales.Select(s => s.CustomerId).Distinct().Count()),
        Peer("PLINQ", sales => sales.AsParallel().Select(s => s.CustomerId).Distinct().Count()),
        Peer("ZLinq", sales => sales.AsValueEnumerable().Select(s => s.CustomerId).Distinct().Count()),
        Sql(shopTables, "select count(distinct customerId) from sales"),
        .. Rdd(sales => sales.Select(s => s.CustomerId).Distinct().Count()),
    ]);

    private Workload Words() => new("Word count from a file",
    [
        Over("LINQ", book, path => File.ReadLines(path).SelectMany(line => line.Split(' ')).CountBy(word => word).ToList()),
        Over("PLINQ", book, path => File.ReadLines(path).AsParallel()
            .SelectMany(line => line.Split(' ')).GroupBy(word => word).Select(g => (g.Key, g.Count())).ToList()),
        Over("ZLinq", book, path => File.ReadLines(path).AsValueEnumerable().SelectMany(line => line.Split(' ')).CountBy(word => word).ToList()),
        Sql(
            new(() => new DuckDb().Execute(
                $"create view book as from read_csv({DuckDb.Quote(book.Value)}, auto_detect = false, header = false, columns = {{'line': 'varchar'}})")),
            "select word, count(*) from (select unnest(string_split(line, ' ')) as word from book) group by all"),
        .. Rdd(book, (rdd, path) => rdd.TextFile(path)
            .SelectMany(line => line.Split(' ')).GroupBy(word => word).Select(g => new { g.Key, Count = g.Count() }).ToList()),
        Over("RddLinq-ReduceByKey", book, path => RddContext.Default.TextFile(path)
            .FlatMap(line => line.Split(' ')).Map(word => (word, 1)).ReduceByKey((a, b) => a + b).Collect()),
    ]);

    private readonly record struct Totals(int Count, double Revenue, double Prices)
    {
        public static (string, string, int, double, double) Row(KeyValuePair<(string Region, string Category), Totals> group) =>
            (group.Key.Region, group.Key.Category, group.Value.Count, group.Value.Revenue, group.Value.Prices / group.Value.Count);

        public Totals Add(Sale sale) => new(Count + 1, Revenue + sale.Price * sale.Quantity, Prices + sale.Price);
    }
}
