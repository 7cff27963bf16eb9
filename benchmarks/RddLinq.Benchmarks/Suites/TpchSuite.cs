using RddLinq.Benchmarks.Data;
using RddLinq.Benchmarks.Harness;
using RddLinq.Tpch;
using RddLinq.Tpch.Generation;
using RddLinq.Tpch.Queries;

namespace RddLinq.Benchmarks.Suites;

/// <summary>TPC-H from Parquet files, which both engines read anew for every query.</summary>
internal static class TpchSuite
{
    public static Suite Create(double scale)
    {
        Lazy<TpchTables> tables = new(() => Tables(RddContext.Default, scale));
        Lazy<DuckDb> views = new(() => Generate(scale).Aggregate(
            new DuckDb(),
            (duck, file) => duck.Execute($"create view {Path.GetFileNameWithoutExtension(file)} as from read_parquet({DuckDb.Quote(file)})")));

        IEnumerable<Workload> workloads = TpchQueries.Names.Select(name => new Workload(
            name,
            Contender.Sql(views, TpchQueries.Sql(name)),
            Contender.Over(Contender.Subject, tables, db => TpchQueries.Linq(name, db).Run()))
        { Ordered = true });
        return new($"TPC-H from Parquet, scale factor {scale} (not the official generator)", [.. workloads]) { Ratio = Ratio.Cost };
    }

    public static TpchTables Tables(RddContext rdd, double scale) => TpchTables.FromParquet(rdd, Path.GetDirectoryName(Generate(scale)[0])!);

    /// <summary>The files of the tables, which are written if they are not there.</summary>
    public static string[] Generate(double scale)
    {
        var data = new TpchGenerator(scale);
        return
        [
            Store("region", data.Regions()), Store("nation", data.Nations()), Store("supplier", data.Suppliers()),
            Store("customer", data.Customers()), Store("part", data.Parts()), Store("partsupp", data.PartSuppliers()),
            Store("orders", data.Orders()), Store("lineitem", data.LineItems()),
        ];

        string Store<T>(string table, IEnumerable<T> rows) => DataCache.File(Path.Combine($"tpch-sf{scale}", table + ".parquet"), path =>
        {
            using var duck = new DuckDb();
            duck.Load(table, rows).Execute($"copy {table} to {DuckDb.Quote(path)} (format parquet)");
        });
    }
}
