using System.Globalization;
using RddLinq.Tpch;
using RddLinq.Tpch.Queries;

namespace RddLinq.Tests.Tpch;

/// <summary>A subclass supplies the context, so the queries also run on a cluster.</summary>
public abstract class TpchAnswers(RddContext rdd)
{
    // Sums and products of money have at most this many decimals. A value with more is a quotient, which DuckDB gives as a double.
    private const int ExactDecimals = 6;

    public static TheoryData<string> Queries => [.. TpchQueries.Names];

    protected RddContext Rdd => rdd;

    [DataTheory]
    [MemberData(nameof(Queries))]
    public void Answer_over_the_official_data_is_DuckDBs(string query)
    {
        string folder = TestData.PathOf("tpch-sf0.01");
        IEnumerable<string> expected = File.ReadLines(Path.Combine(folder, "answers", query.ToLowerInvariant() + ".csv"))
            .Skip(1)
            .Where(line => line.Length > 0)
            .Select(line => Row(line.Split('|').Select(cell => cell.Trim('"'))));

        IEnumerable<object> rows = Run(query, TpchTables.FromParquet(rdd, folder));

        Assert.Equal(expected, rows.Select(row => Row(Cells.Of(row).Select(Text))));
    }

    protected static IEnumerable<object> Run(string query, TpchTables tables) => TpchQueries.Linq(query, tables).Run().Cast<object>();

    private static string Text(object? cell) =>
        cell is DateOnly date ? date.ToString("O", CultureInfo.InvariantCulture) : Convert.ToString(cell, CultureInfo.InvariantCulture)!;

    private static string Row(IEnumerable<string> cells) => string.Join('|', cells.Select(Canonical));

    private static string Canonical(string cell)
    {
        if (!decimal.TryParse(cell, NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out decimal number))
        {
            return cell;
        }

        return number.ToString(number == Math.Round(number, ExactDecimals) ? "0.######" : "G12", CultureInfo.InvariantCulture);
    }
}
