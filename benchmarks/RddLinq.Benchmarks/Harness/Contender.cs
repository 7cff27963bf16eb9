using RddLinq.Benchmarks.Data;

namespace RddLinq.Benchmarks.Harness;

internal sealed record Contender(string Name, Func<Measurement> Measure)
{
    /// <summary>The contender that ratios refer to.</summary>
    public const string Subject = "RddLinq";

    /// <summary>Times a query in this process, once its data is ready.</summary>
    public static Contender Over<TData>(string name, Lazy<TData> data, Func<TData, object> query) => new(name, () =>
    {
        TData ready = data.Value;
        return Timing.Measure(() => query(ready));
    });

    /// <summary>Times DuckDB until its result is complete in native memory. Copying the rows to .NET is not counted.</summary>
    public static Contender Sql(Lazy<DuckDb> database, string sql) =>
        new("DuckDB", () => Over("DuckDB", database, duck => duck.Query(sql)).Measure() with { Bytes = null });
}
