using System.ComponentModel.DataAnnotations.Schema;
using RddLinq.Formats.Tests.Text;

namespace RddLinq.Formats.Tests.Csv;

public sealed class CsvDialectTests : IDisposable
{
    private static readonly Sale[] Sales = [new("Ann Lee", 1234.5m, new(2024, 2, 1)), new("Bo", -2m, new(2024, 3, 25))];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("name,unit_price,day\nAnn Lee,1234.5,2024-02-01\nBo,-2,2024-03-25\n")]
    [InlineData("\uFEFFDay,Extra,Unit Price,NAME\r2024-02-01,,1234.5,Ann Lee\r2024-03-25,x,-2,Bo")]
    [InlineData("name;unit price;day\nAnn Lee;1.234,5;01.02.2024\nBo;-2;25.03.2024\n")]
    [InlineData("name\tunit price\tday\nAnn Lee\t1\u00A0234,5 €\t01/02/2024\nBo\t2-\t25/03/2024\n")]
    [InlineData("name|unit price|day\nAnn Lee|$1,234.50|2/1/2024\nBo|($2)|3/25/24 0:00\n")]
    [InlineData("sep=;\nname;unit price;day\nAnn Lee;1234,5;1 Feb 2024\nBo;\u22122;March 25th, 2024\n")]
    [InlineData("sep=^\nname^unit price^day\nAnn Lee^1,234.5^20240201\nBo^-2^25-Mar-24\n")]
    [InlineData("Sales by name, 2024\n\nname,unit price,day\nAnn Lee,1.2345E+03,2024/02/01\n,,\n  \nBo,-2.0,2024/3/25\n,,\n\u001A")]
    [InlineData("Sales;;\nExported:;today;\nname;unit price;day;\nAnn Lee;1234.5;2024-02-01;\nBo;-2;2024-03-25;\n")]
    [InlineData("name , unit price , day\n Ann Lee , \"1,234.5\" , 2024-02-01\n\"Bo\",\"-2\",\"2024-03-25\"\n")]
    public void A_file_as_people_save_it_reads_like_a_clean_one(string text)
    {
        var path = folder.Write("a.csv", text);
        Assert.All(SourceRows.EverySplit(path), splits => Assert.Equal(Sales, SourceRows.Csv<Sale>(path, splits)));
    }

    [Theory]
    [InlineData("a,b\n1,\"2,5\"\n")]
    [InlineData("a;b\n1;2,5\n")]
    [InlineData("Report\na\tb\n1\t2,5\n")]
    [InlineData("# by a tool, version 1, beta\na|b\n1|2,5\n")]
    [InlineData("Report;\n\na;b\n1;2,5\n")]
    [InlineData("a,b,\n1,\"2,5\",\n")]
    public void Rows_without_a_type_find_the_separator_and_the_header(string text)
    {
        var row = SourceRows.Csv<CsvRow>(folder.Write("a.csv", text)).Single();
        Assert.Equal(["a", "b"], row.Columns);
        Assert.Equal(("1", "2,5"), (row[0], row["B"]));
        Assert.Contains("'c'", Assert.Throws<KeyNotFoundException>(() => row["c"]).Message);
    }

    [Fact]
    public void A_header_that_is_too_short_is_not_taken_for_a_title() =>
        Assert.Equal(2, Assert.Throws<DataFileException>(() => Read<CsvRow>("a,b\nx,y,z\nx,y,z\n")).Line);

    [Fact]
    public void A_file_of_one_column_keeps_its_rows_whole()
    {
        Assert.Equal([new Price(1.5), new Price(2)], Read<Price>("amount\n1,5\n2\n"));
        Assert.Equal(["a;b", "c", "d;e"], Read<CsvRow>("tags\na;b\nc\nd;e\n").Select(row => row["tags"]));
    }

    [Fact]
    public void Without_a_header_members_take_the_columns_in_order()
    {
        const string Text = "Ann Lee;1234,5;2024-02-01\nBo;-2;2024-03-25";
        Assert.Equal(Sales, Read<Sale>(Text, new() { HasHeader = false }));
        Assert.Contains("HasHeader", Assert.Throws<DataFileException>(() => Read<Sale>(Text)).Message);
        Assert.Contains("HasHeader", Assert.Throws<DataFileException>(() => Read<(string, decimal, DateOnly)>(Text)).Message);
        Assert.Equal([("a", 1.5), ("b", 2.5)], Read<(string, double)>("a;1,5\nb;2,5", new() { HasHeader = false }));
    }

    [Fact]
    public void Options_settle_what_a_file_cannot()
    {
        var options = new CsvOptions { SkipLines = 1, Comment = '#', Separator = '\u0001', NullValues = ["?"], DateFormat = "yy.MM.dd" };
        Assert.Equal([("x,y", new DateOnly(2024, 2, 1)), ("", null)], Read<(string, DateOnly?)>("junk\na\u0001b\nx,y\u000124.02.01\n# note\n?\u0001?", options));
    }

    [Fact]
    public void The_last_row_can_settle_the_first_for_every_split()
    {
        var path = folder.Write("a.csv", "name;unit price;day\n" + string.Concat(Enumerable.Repeat("a;1.234;01/02/2024\n", 12_000)) + "a;0,5;13/02/2024\n");
        Assert.Equal([new Sale("a", 1234, new(2024, 2, 1)), new Sale("a", 0.5m, new(2024, 2, 13))], SourceRows.Csv<Sale>(path, 5).Distinct());
    }

    [Theory]
    [InlineData("a;1;01/02/2024", "day", "DayFirst")]
    [InlineData("a;1.234;2024-02-01", "unit price", "DecimalSeparator")]
    [InlineData("a;1,234;2024-02-01", "unit price", "DecimalSeparator")]
    public void What_is_ambiguous_names_the_column_and_the_option(string row, string column, string option)
    {
        var text = "name;unit price;day\n" + row;
        var error = Assert.Throws<DataFileException>(() => Read<Sale>(text, new() { BadRows = new() }));
        Assert.Equal(column, error.Column);
        Assert.Contains(option, error.Message);
        Assert.Equal(2, Read<Sale>(text, new() { DayFirst = true, DecimalSeparator = ',' }).Single().Day.Month);
    }

    [Theory]
    [InlineData("a;1;13/02/2024\na;1;02/13/2024", "02/13/2024")]
    [InlineData("a;1,5;2024-02-01\na;1.5;2024-02-01", "1.5")]
    public void A_column_keeps_one_spelling(string rows, string value) =>
        Assert.Equal(value, Assert.Throws<DataFileException>(() => Read<Sale>("name;unit price;day\n" + rows)).Value);

    [Fact]
    public void Each_file_has_its_own_dialect_and_order_of_columns()
    {
        folder.Write("1.csv", "name,unit price,day\nAnn Lee,1234.5,2024-02-01");
        folder.Write("2.csv", "");
        folder.Write("3.csv", "name,unit price,day\n");
        folder.Write("4.csv", "day;name;unit price\n25.3.2024;Bo;-2,0");
        Assert.Equal(Sales, SourceRows.Csv<Sale>(folder.Root));
    }

    [Fact]
    public void Classes_and_structs_bind_by_name()
    {
        var item = Read<Item>("_id,id,Cost ($),note\n7,1,2,\n").Single();
        Assert.Equal((1, 2, null, null, 5), (item.Id, item.Price, item.Note, item.Absent, item.Ignored));
        Assert.Equal(new Point { X = 1, Y = 2 }, Read<Point>("y,x\n2,1").Single());
        Assert.Equal([new Defaults(1, 9)], Read<Defaults>("the a\n1"));
    }

    [Fact]
    public void A_missing_or_repeated_column_is_named()
    {
        Assert.Equal("UnitPrice", Assert.Throws<DataFileException>(() => Read<Sale>("name,price,day\n")).Column);
        Assert.Contains("More than one", Assert.Throws<DataFileException>(() => Read<Point>("x,y,y\n")).Message);
        Assert.Contains("Item2", Assert.Throws<NotSupportedException>(() => Read<(int, List<int>)>("a,b\n")).Message);
    }

    [DataFact]
    public void The_vega_tables_read_as_published()
    {
        var airports = SourceRows.Csv<Airport>(TestData.PathOf("vega/airports.csv"), 5).ToDictionary(airport => airport.Iata);
        Assert.Equal((3376, 12, true), (airports.Count, airports.Values.Count(airport => airport.State == "NA"), airports.ContainsKey("0E8")));
        Assert.Equal(7_009_728, SourceRows.Csv<(string, string, int)>(TestData.PathOf("vega/flights-airport.csv"), 3).Sum(route => route.Item3));
        Assert.Equal(641, SourceRows.Csv<Day>(TestData.PathOf("vega/seattle-weather.csv"), 3).Count(day => day.Weather == "rain"));
    }

    private List<T> Read<T>(string text, CsvOptions? options = null) => [.. SourceRows.Csv<T>(folder.Write("a.csv", text), 2, options)];

    public sealed record Sale(string Name, decimal UnitPrice, DateOnly Day);

    public sealed record Price(double Amount);

    public sealed record Airport(string Iata, string? State, double Latitude);

    public sealed record Day(DateOnly Date, double TempMax, string Weather);

    public sealed record Defaults([ColumnName("the a")] int A, int B = 9);

    public record struct Point
    {
        public int X { get; init; }

        public int Y { get; set; }
    }

    public sealed class Item(int id)
    {
        public int Id { get; } = id;

        [ColumnName("cost")]
        public int Price { get; set; }

        public string? Note { get; set; }

        public int? Absent { get; set; }

        [NotMapped]
        public int Ignored { get; set; } = 5;
    }
}
