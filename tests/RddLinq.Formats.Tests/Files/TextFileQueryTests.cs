using System.Globalization;
using System.Text.RegularExpressions;
using DuckDB.NET.Data;

namespace RddLinq.Formats.Tests.Files;

public sealed class TextFileQueryTests : IDisposable
{
    private static readonly Order[] Orders =
    [
        .. Enumerable.Range(0, 5000).Select(i => new Order(
            i, i % 7 == 0 ? null : $"é \"{i % 11}\",\n🐢", i / 7.0, i / 100m, new DateOnly(2024, 1, 1).AddDays(i), new DateTime(2024, 1, 1).AddMilliseconds(i * 1234), i % 2 == 0)),
    ];

    private readonly TempFolder folder = new();
    private readonly RddContext rdd = new(new RddOptions { Parallelism = 3 });

    private string Target => folder.PathOf("out");

    public void Dispose()
    {
        rdd.Dispose();
        folder.Dispose();
    }

    [Theory]
    [InlineData(CompressionCodec.None, false)]
    [InlineData(CompressionCodec.Gzip, false)]
    [InlineData(CompressionCodec.Zstd, true)]
    public async Task What_is_saved_reads_back_here_and_in_DuckDB(CompressionCodec codec, bool singleFile)
    {
        var suffix = singleFile ? ".zst" : "";
        var (csv, json) = (folder.PathOf("a.csv" + suffix), folder.PathOf("a.json" + suffix));
        await rdd.Parallelize(Orders, 4).SaveAsCsvFileAsync(csv, new() { Compression = codec, SingleFile = singleFile });
        await rdd.Parallelize(Orders, 4).SaveAsJsonFileAsync(json, new() { Compression = codec, SingleFile = singleFile });

        Assert.Equal(Orders, rdd.CsvFile<Order>(csv, 9).Collect());
        Assert.Equal(Orders, rdd.JsonFile<Order>(json, 9));
        var parts = singleFile ? "" : "/part-*";
        Assert.Equal(Orders, InDuckDb($"read_csv('{csv}{parts}')"));
        Assert.Equal(Orders, InDuckDb($"read_json('{json}{parts}')"));
    }

    [Fact]
    public void Every_partition_gives_a_part_even_an_empty_one()
    {
        rdd.Parallelize([1, 2, 3], 3).Where(x => x != 2).SaveAsTextFile(Target);
        Assert.Equal(
            [("_SUCCESS", ""), ("part-00000", "1\n"), ("part-00001", ""), ("part-00002", "3\n")],
            Directory.GetFileSystemEntries(Target).Order(StringComparer.Ordinal).Select(file => (Path.GetFileName(file), File.ReadAllText(file))));
        Assert.Equal(["1\n", "", "3\n"], rdd.WholeTextFiles(Target).Select(file => file.Content));
    }

    [Fact]
    public void Results_of_any_plan_are_saved_in_order()
    {
        var query = rdd.Parallelize(Orders).GroupBy(order => order.Id % 100)
            .Select(group => new { group.Key, Sum = group.Sum(order => order.Exact) })
            .OrderByDescending(row => row.Sum);
        foreach (var rows in new[] { query, query.Take(7), query.Where(row => row.Key < 0) })
        {
            rows.SaveAsCsvFile(Target, new() { Overwrite = true });
            Assert.Equal(rows.AsEnumerable().Select(row => (row.Key, row.Sum)), rdd.CsvFile<(int, decimal)>(Target));
        }
    }

    [Fact]
    public void Text_does_not_follow_the_culture()
    {
        CultureInfo.CurrentCulture = new CultureInfo("") { NumberFormat = { NumberDecimalSeparator = "," } };
        rdd.Parallelize([("a", 1.5)]).SaveAsTextFile(Target);
        Assert.Equal(["(a, 1.5)"], rdd.TextFile(Target));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_query_may_replace_its_input_which_survives_a_failure_or_a_cancel(bool singleFile)
    {
        var options = new SaveOptions { Overwrite = true, SingleFile = singleFile };
        rdd.Range(0, 5000).SaveAsTextFile(Target, options);
        var numbers = rdd.TextFile(Target).Select(line => int.Parse(line, CultureInfo.InvariantCulture));

        Assert.Throws<IOException>(() => numbers.SaveAsTextFile(Target));
        Assert.Throws<DivideByZeroException>(() => numbers.Select(x => 1 / (x - 4000)).SaveAsTextFile(Target, options));
        using var stop = new CancellationTokenSource();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => numbers.Select(x => CancelAt(x, stop)).SaveAsTextFileAsync(Target, options, stop.Token));
        Assert.Equal([Target], Directory.GetFileSystemEntries(folder.Root));

        numbers.Select(x => x + 1).SaveAsTextFile(Target, options);
        Assert.Equal(Enumerable.Range(1, 5000), numbers);
    }

    [Fact]
    public void Unused_columns_are_not_parsed_and_rows_before_a_bad_one_are_read()
    {
        var stock = rdd.CsvFile<Stock>(folder.Write("a.csv", "item,count\nnail,1\nscrew,many\nbolt,lots\n"), 4);
        Assert.Equal(["nail", "screw", "bolt"], stock.Select(row => row.Item));
        Assert.Equal(new Stock("nail", 1), stock.First());
        var error = Assert.Throws<DataFileException>(() => stock.Sum(row => row.Count));
        Assert.Equal($"{folder.PathOf("a.csv")}, line 3, column 'count', value 'many': This is not a valid int.", error.Message);
    }

    [Fact]
    public void Bad_rows_are_collected_once_whatever_the_query_uses()
    {
        var bad = new BadRowCollector();
        var csv = folder.Write("a.csv", "item,count\nnail,1\nscrew,many\nbolt\nnut,2\n");
        var json = folder.Write("b.json", "{\"item\":\"a\",\n{\"item\":\"b\",\"count\":3}\n{\"item\":\"c\"}");
        var stock = rdd.CsvFile<Stock>(csv, 3, new() { BadRows = bad }).Concat(rdd.JsonFile<Stock>(json, 3, new() { BadRows = bad }));
        Assert.Equal(3, stock.Count());
        Assert.Equal([(csv, 3, "count"), (csv, 4, null), (json, 1, null), (json, 3, "Count")], bad.Rows.Select(row => (row.File, row.Line, row.Column)));
        Assert.Equal(6, stock.Sum(row => row.Count));
        Assert.Equal(4, bad.Rows.Count);
        Assert.Contains("more than 1 bad", Assert.Throws<DataFileException>(() => rdd.CsvFile<Stock>(csv, 9, new() { BadRows = new(maxRows: 1) }).Count()).Message);
    }

    [Fact]
    public void Bad_rows_are_collected_while_rows_are_streamed()
    {
        var bad = new BadRowCollector();
        Assert.Equal([1, 2], rdd.CsvFile<int>(folder.Write("a.csv", "n\n1\nx\n2\ny\n"), 2, new() { BadRows = bad }));
        Assert.Equal(["x", "y"], bad.Rows.Select(row => row.Value));
    }

    [Fact]
    public void Rows_without_a_type_can_be_queried_and_saved()
    {
        var rows = rdd.CsvFile(folder.Write("a.csv", "Full Name;Age\nAda;36\nBo;7\nAda;36\n")).Where(row => row["full_name"] != "Bo").Distinct();
        rows.SaveAsCsvFile(folder.PathOf("b.csv"), new() { SingleFile = true });
        rows.SaveAsJsonFile(folder.PathOf("b.json"), new() { SingleFile = true });
        Assert.Equal("Full Name,Age\nAda,36\n", File.ReadAllText(folder.PathOf("b.csv")));
        Assert.Equal("{\"Full Name\":\"Ada\",\"Age\":\"36\"}\n", File.ReadAllText(folder.PathOf("b.json")));
    }

    [Fact]
    public void Equal_bad_rows_on_one_line_are_each_collected_once()
    {
        var bad = new BadRowCollector();
        var numbers = rdd.JsonFile<int>(folder.Write("a.json", """["x",1,"y","x"]"""), options: new() { BadRows = bad });
        Assert.Equal((1, 1), (numbers.Count(), numbers.Sum()));
        Assert.Equal(["x", "y", "x"], bad.Rows.Select(row => row.Value));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Rows_that_are_arrays_read_back_whichever_comes_first_in_a_part(bool asArray)
    {
        int[][]?[] rows = [null, [], [[]], [[1, 2], [3]]];
        rdd.Parallelize(rows, 6).SaveAsJsonFile(Target, new() { AsArray = asArray });
        Assert.Equal(rows, rdd.JsonFile<int[][]?>(Target).Collect());
    }

    [Fact]
    public void Repeated_column_names_are_numbered() =>
        Assert.Equal(["a", "a_2", "a_3", "a_4", "a_2_2"], rdd.CsvFile(folder.Write("a.csv", "a,a_2,a,a,a_2\n1,2,3,4,5\n")).Single().Columns);

    [Fact]
    public void Bad_arguments_are_named()
    {
        Assert.Throws<ArgumentException>("path", () => rdd.TextFile(" "));
        Assert.Throws<ArgumentOutOfRangeException>("minPartitions", () => rdd.CsvFile("a.csv", 0));
        Assert.Throws<ArgumentOutOfRangeException>("Separator", () => new CsvOptions { Separator = '"' });
        Assert.Throws<FileNotFoundException>(() => rdd.TextFile(Target).Count());
        Assert.StartsWith("SaveAsTextFile", Assert.Throws<InvalidOperationException>(() => Orders.AsQueryable().SaveAsTextFile(Target)).Message);
    }

    [Fact]
    public async Task A_CSV_save_takes_its_options_and_its_token_when_it_is_async()
    {
        var rows = rdd.Parallelize([("a", 1)]);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => rows.SaveAsCsvFileAsync(Target, null, new CancellationToken(canceled: true)));
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
        await rows.SaveAsCsvFileAsync(Target, new() { SingleFile = true, Separator = '|', HasHeader = false });
        Assert.Equal("a|1\n", File.ReadAllText(Target));
    }

    [DataFact]
    public void The_published_queries_give_their_answers()
    {
        var busiest =
            from route in rdd.CsvFile<Route>(TestData.PathOf("vega/flights-airport.csv"))
            join airport in rdd.CsvFile<Airport>(TestData.PathOf("vega/airports.csv")) on route.Origin equals airport.Iata
            group route.Count by airport.State into state
            orderby state.Sum() descending
            select state.Key + " " + state.Sum();
        Assert.Equal(["CA 824597", "TX 747650", "FL 466998"], busiest.Take(3));

        var words = rdd.TextFile(TestData.PathOf("text/pride-and-prejudice.txt")).SelectMany(line => Regex.Split(line.ToLowerInvariant(), "[^a-z]+"));
        Assert.Equal(4331, words.Count(word => word == "the"));
    }

    private static int CancelAt(int number, CancellationTokenSource stop)
    {
        if (number == 2500)
        {
            stop.Cancel();
        }

        return number;
    }

    private static IEnumerable<Order> InDuckDb(string table)
    {
        using var connection = new DuckDBConnection("Data Source=:memory:");
        connection.Open();
        using var command = connection.CreateCommand();
        command.CommandText = $"select Id::int, Note, Wide, Exact::decimal(18, 2), Day, Moment::timestamp, Paid from {table}";
        using var row = command.ExecuteReader();
        while (row.Read())
        {
            yield return new Order(
                row.GetInt32(0), row.IsDBNull(1) ? null : row.GetString(1), row.GetDouble(2), row.GetDecimal(3),
                row.GetFieldValue<DateOnly>(4), row.GetDateTime(5), row.GetBoolean(6));
        }
    }

    public sealed record Order(int Id, string? Note, double Wide, decimal Exact, DateOnly Day, DateTime Moment, bool Paid);

    public sealed record Stock(string Item, int Count);

    public sealed record Route(string Origin, int Count);

    public sealed record Airport(string Iata, string State);
}
