using System.Globalization;

namespace RddLinq.Tpch.Queries;

/// <summary>The 22 queries of TPC-H with the specification's validation parameters, in plain LINQ and in SQL.</summary>
public static partial class TpchQueries
{
    private static readonly Func<TpchTables, TpchQuery>[] All =
        [Q01, Q02, Q03, Q04, Q05, Q06, Q07, Q08, Q09, Q10, Q11, Q12, Q13, Q14, Q15, Q16, Q17, Q18, Q19, Q20, Q21, Q22];

    /// <summary>"Q01" to "Q22".</summary>
    public static IReadOnlyList<string> Names { get; } = [.. All.Select(query => query.Method.Name)];

    public static TpchQuery Linq(string name, TpchTables tables) => All[IndexOf(name)](tables);

    /// <summary>The same query in DuckDB's dialect, over tables named as in the specification.</summary>
    public static string Sql(string name)
    {
        using var reader = new StreamReader(typeof(TpchQueries).Assembly.GetManifestResourceStream("queries.sql")!);
        return reader.ReadToEnd().Split(';')[IndexOf(name)];
    }

    private static int IndexOf(string name) => int.Parse(name.AsSpan(1), CultureInfo.InvariantCulture) - 1;

    private static (DateOnly Start, DateOnly End) Months(int year, int firstMonth, int count)
    {
        var start = new DateOnly(year, firstMonth, 1);
        return (start, start.AddMonths(count));
    }
}
