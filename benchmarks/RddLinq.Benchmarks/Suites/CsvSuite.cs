using RddLinq.Benchmarks.Data;
using RddLinq.Benchmarks.Harness;

namespace RddLinq.Benchmarks.Suites;

/// <summary>A filtered group-by over a large CSV file, which both engines read anew for every query.</summary>
internal static class CsvSuite
{
    private const double RowsInAGigabyte = 14.1e6;

    // RddLinq learns the types from the record, so DuckDB is spared guessing them too.
    private const string Columns = """
        {'id': 'bigint', 'date': 'date', 'customer_id': 'integer', 'product_id': 'integer', 'region': 'varchar',
         'category': 'varchar', 'quantity': 'integer', 'price': 'double', 'note': 'varchar'}
        """;

    public static Suite Create(double scale)
    {
        Lazy<string> file = new(() => Generate((long)(RowsInAGigabyte * scale)));
        Lazy<DuckDb> view = new(() => new DuckDb().Execute(
            $"create view sales as from read_csv({DuckDb.Quote(file.Value)}, header = true, auto_detect = false, columns = {Columns})"));
        var workload = new Workload(
            "Filter, group by region, 2 aggregates",
            Contender.Sql(view, "select region, count(*), sum(price * quantity) from sales where quantity > 5 and date >= date '2024-01-01' group by all"),
            Contender.Over(Contender.Subject, file, path => (
                from sale in RddContext.Default.CsvFile<SaleLine>(path)
                where sale.Quantity > 5 && sale.Date >= new DateOnly(2024, 1, 1)
                group sale by sale.Region into g
                select new { g.Key, Count = g.Count(), Revenue = g.Sum(sale => sale.Price * sale.Quantity) }).ToList()));
        return new($"CSV: about {scale} GB, 9 columns", [workload]);
    }

    private static string Generate(long rows) => DataCache.File($"sales-{rows}.csv", path =>
    {
        using var duck = new DuckDb();
        duck.Execute($"""
            copy (
                select i as id,
                    date '2022-01-01' + (hash(i || 'date') % 1461)::integer as date,
                    hash(i || 'customer') % 1000000 as customer_id,
                    hash(i || 'product') % 100000 as product_id,
                    'Region ' || hash(i || 'region') % 8 as region,
                    'Category ' || hash(i || 'category') % 50 as category,
                    1 + hash(i || 'quantity') % 10 as quantity,
                    (100 + hash(i || 'price') % 99900) / 100 as price,
                    ['gift, wrapped', 'next day', 'collected', 'standard'][1 + (hash(i || 'note') % 4)::integer] as note
                from range({rows}) as numbers(i))
            to {DuckDb.Quote(path)} (format csv, header)
            """);
    });

    private sealed record SaleLine(
        long Id, DateOnly Date, int CustomerId, int ProductId, string Region, string Category, int Quantity, double Price, string Note);
}
