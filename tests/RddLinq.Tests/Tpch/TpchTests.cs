using System.Globalization;
using RddLinq.Tpch;
using RddLinq.Tpch.Generation;
using RddLinq.Tpch.Queries;

namespace RddLinq.Tests.Tpch;

public sealed class TpchTests : IDisposable
{
    // Sums and products of money have at most this many decimals. A value with more is a quotient, which DuckDB gives as a double.
    private const int ExactDecimals = 6;

    private static readonly Lazy<TpchTables> Generated = new(() => TpchTables.InMemory(new TpchGenerator(0.01)));

    private readonly RddContext rdd = new(new RddOptions { Parallelism = 2 });

    public static TheoryData<string> Queries => [.. TpchQueries.Names];

    // LINQ to Objects needs minutes for the nested loops of these three.
    public static TheoryData<string> QueriesThatLinqCanRun => [.. TpchQueries.Names.Except(["Q03", "Q18", "Q19"])];

    public void Dispose() => rdd.Dispose();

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

    [Theory]
    [MemberData(nameof(QueriesThatLinqCanRun))]
    public void Answer_over_generated_objects_is_LINQs(string query)
    {
        IEnumerable<object> expected = Run(query, Generated.Value);

        Assert.NotEmpty(expected);
        Assert.Equal(expected, Run(query, Generated.Value.On(rdd)));
    }

    [Theory]
    [MemberData(nameof(Queries))]
    public Task Plan(string query) =>
        Verify(TpchQueries.Linq(query, Generated.Value.On(rdd)).Explain(ExplainMode.Optimized)).UseDirectory("Plans").UseFileName(query);

    private static IEnumerable<object> Run(string query, TpchTables tables) => TpchQueries.Linq(query, tables).Run().Cast<object>();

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
