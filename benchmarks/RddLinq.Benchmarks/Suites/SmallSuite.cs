using RddLinq.Benchmarks.Data;
using RddLinq.Benchmarks.Harness;

namespace RddLinq.Benchmarks.Suites;

/// <summary>What a query costs when there is hardly any data. Each run builds its query anew, as a request handler would.</summary>
internal static class SmallSuite
{
    public const string ChildCommand = "first-query";

    private const int Rows = 1_000;
    private const int ColdStarts = 5;

    private static readonly Lazy<Sale[]> Sales = new(() => Shop.Generate(Rows).Sales);

    private static readonly Dictionary<string, Func<Sale[], object>> FilterAndSum = new()
    {
        ["AsQueryable"] = sales => Revenue(sales.AsQueryable(), 2),
        ["PLINQ"] = sales => sales.AsParallel().Where(s => s.Quantity > 2).Sum(s => s.Price * s.Quantity),
        [Contender.Subject] = sales => Revenue(sales.AsRdd(), 2),
    };

    private static readonly Dictionary<string, Func<Sale[], object>> GroupAndSort = new()
    {
        ["AsQueryable"] = sales => Ranking(sales.AsQueryable()),
        ["PLINQ"] = sales => sales.AsParallel()
            .GroupBy(s => s.Region).Select(g => new RegionTotal(g.Key, g.Sum(s => s.Price))).OrderByDescending(region => region.Total).ToList(),
        [Contender.Subject] = sales => Ranking(sales.AsRdd()),
    };

    public static Suite Create() => new($"Small queries: {Rows:N0} rows",
    [
        Repeated("Filter and sum, repeated", FilterAndSum),
        Repeated("Group and sort, repeated", GroupAndSort),
        new("Filter and sum, cold in a new process", [.. FilterAndSum.Keys.Select(Cold)]),
    ]);

    public static Measurement RunFirstQuery(string contender)
    {
        (Sale[] sales, Func<Sale[], object> query) = (Sales.Value, FilterAndSum[contender]);
        return Timing.Once(() => query(sales));
    }

    private static Workload Repeated(string name, Dictionary<string, Func<Sale[], object>> queries) =>
        new(name, [.. queries.Select(query => Contender.Over(query.Key, Sales, query.Value))]) { Ordered = true };

    private static Contender Cold(string name) =>
        new(name, () => Timing.Median([.. Enumerable.Range(0, ColdStarts).Select(_ => ChildProcess.Measure([ChildCommand, name]))]));

    private static double Revenue(IQueryable<Sale> sales, int above) => sales.Where(s => s.Quantity > above).Sum(s => s.Price * s.Quantity);

    private static List<RegionTotal> Ranking(IQueryable<Sale> sales) =>
        sales.GroupBy(s => s.Region).Select(g => new RegionTotal(g.Key, g.Sum(s => s.Price))).OrderByDescending(region => region.Total).ToList();

    private sealed record RegionTotal(string Region, double Total);
}
