using RddLinq.Tpch.Generation;

namespace RddLinq.Tpch;

/// <summary>The eight tables of TPC-H, from any LINQ provider.</summary>
public sealed record TpchTables(
    IQueryable<Region> Regions,
    IQueryable<Nation> Nations,
    IQueryable<Supplier> Suppliers,
    IQueryable<Customer> Customers,
    IQueryable<Part> Parts,
    IQueryable<PartSupplier> PartSuppliers,
    IQueryable<Order> Orders,
    IQueryable<LineItem> LineItems)
{
    /// <summary>Reads lineitem.parquet and its seven neighbours.</summary>
    public static TpchTables FromParquet(RddContext rdd, string folder)
    {
        return new(
            Read<Region>("region"), Read<Nation>("nation"), Read<Supplier>("supplier"), Read<Customer>("customer"),
            Read<Part>("part"), Read<PartSupplier>("partsupp"), Read<Order>("orders"), Read<LineItem>("lineitem"));

        IQueryable<T> Read<T>(string table) => rdd.ParquetFile<T>(Path.Combine(folder, table + ".parquet"));
    }

    /// <summary>Generates the tables as arrays, which LINQ to Objects queries.</summary>
    public static TpchTables InMemory(TpchGenerator data)
    {
        return new(
            Hold(data.Regions()), Hold(data.Nations()), Hold(data.Suppliers()), Hold(data.Customers()),
            Hold(data.Parts()), Hold(data.PartSuppliers()), Hold(data.Orders()), Hold(data.LineItems()));

        static IQueryable<T> Hold<T>(IEnumerable<T> rows) => rows.ToArray().AsQueryable();
    }

    /// <summary>The same rows, as arrays that RddLinq queries.</summary>
    public TpchTables On(RddContext rdd)
    {
        return new(Copy(Regions), Copy(Nations), Copy(Suppliers), Copy(Customers), Copy(Parts), Copy(PartSuppliers), Copy(Orders), Copy(LineItems));

        IQueryable<T> Copy<T>(IQueryable<T> rows) => rdd.Parallelize(rows.ToArray());
    }
}
