using System.Text.Json;
using RddLinq.Formats.Csv;
using RddLinq.Formats.Tests.Text;

namespace RddLinq.Formats.Tests.Csv;

public sealed class CsvSplitTests : IDisposable
{
    private static readonly CsvOptions Bare = new() { HasHeader = false, Separator = ',', Trim = false };

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_quoted_newline_may_lie_on_a_split()
    {
        var path = folder.Write("a.csv", "1,\"x\ny,z\"\n2,w");
        Assert.All(SourceRows.EverySplit(path), splits => Assert.Equal([(1, "x\ny,z"), (2, "w")], SourceRows.Csv<(int, string)>(path, splits, new() { HasHeader = false })));
    }

    [Fact]
    public void Any_mix_of_quotes_and_line_ends_splits_exactly()
    {
        var random = new Random(5);
        for (var file = 0; file < 60; file++)
        {
            var (text, rows) = RandomTable(random, rowCount: 5);
            var path = folder.Write("a.csv", text);
            Assert.All(SourceRows.EverySplit(path), splits => Assert.Equal(rows, SourceRows.Csv<string[]>(path, splits, Bare with { MaxRowBytes = 40 })));
        }
    }

    [Fact]
    public void Rows_may_straddle_blocks_and_their_lines_are_counted()
    {
        var (text, rows) = RandomTable(new Random(6), rowCount: 30_000);
        var path = folder.Write("a.csv", text + "too,many,cells");
        Assert.All([1, 7], splits =>
        {
            var read = new List<string[]>();
            var error = Assert.Throws<DataFileException>(() => read.AddRange(SourceRows.Csv<string[]>(path, splits, Bare)));
            Assert.Equal(rows.Select(row => (row[0], row[1])), read.Select(row => (row[0], row[1])));
            Assert.Equal(text.ReplaceLineEndings("\n").Count('\n') + 1, error.Line);
        });
    }

    [Theory]
    [InlineData("a,b\n1,x\n2,\"y\n3,z\n", "never closed")]
    [InlineData("a,b\n1,x\n2,\"y\n3,\"z\"\n", "not closed")]
    [InlineData("a,b\n1,x\n2,\"y\n3,z\n4,z\n5,z\n6,z\n7,z\n", "MaxRowBytes")]
    [InlineData("a,b\n1,x\n2,\"y\"z\n", "closing quote")]
    [InlineData("a,b\n1,x\n2", "1 cell")]
    [InlineData("a,b\n1,x\n2,y,z", "3 cells")]
    public void A_broken_row_fails_on_its_line_after_the_rows_before_it(string text, string reason)
    {
        var path = folder.Write("a.csv", text);
        Assert.All(SourceRows.EverySplit(path), splits =>
        {
            var read = new List<(int, string)>();
            var error = Assert.Throws<DataFileException>(() => read.AddRange(SourceRows.Csv<(int, string)>(path, splits, new() { MaxRowBytes = 20 })));
            Assert.Equal([(1, "x")], read);
            Assert.Equal((path, 3), (error.File, error.Line));
            Assert.Contains(reason, error.Message);
        });
    }

    [Fact]
    public void A_row_may_be_as_long_as_the_largest_limit()
    {
        var cell = new string('x', 15_999_990);
        var path = folder.Write("a.csv", $"a,b\n1,\"{cell}\"\n2,y\n");
        Assert.Equal([cell.Length, 1], SourceRows.Csv<(int, string)>(path, 2, new() { MaxRowBytes = 16_000_000 }).Select(row => row.Item2.Length));
    }

    [Fact]
    public void Only_the_columns_asked_for_are_parsed()
    {
        var scan = new CsvSource<(int, int, string)>(folder.Write("a.csv", "a,b,c\n1,bad,x\n2,worse,x\n"), 1, new()).Open(1, default);
        var rows = SourceRows.Columns(scan, 0, 2).ToList();
        Assert.Equal([[1, "x"], [2, "x"]], rows);
        Assert.Same(rows[0][1], rows[1][1]);
        Assert.Equal(2, SourceRows.Columns(scan).Count());
    }

    [DataFact]
    public void The_csv_spectrum_reads_as_published()
    {
        var files = Directory.GetFiles(TestData.PathOf("csv-spectrum/csvs")).ToLookup(file => file.Contains("location_coordinates"));
        Assert.Equal(11, files[false].Count());
        foreach (var file in files[false])
        {
            var json = File.ReadAllText(TestData.PathOf($"csv-spectrum/json/{Path.GetFileNameWithoutExtension(file)}.json"));
            var expected = JsonSerializer.Deserialize<Dictionary<string, string>[]>(json);
            Assert.All(SourceRows.EverySplit(file), splits => Assert.Equal(expected, SourceRows.Csv<Dictionary<string, string>>(file, splits)));
        }

        var published = JsonSerializer.Deserialize<Dictionary<string, string>>(File.ReadAllText(TestData.PathOf("csv-spectrum/json/location_coordinates.json")))!;
        Assert.Equal(published.Values.Skip(1), SourceRows.Csv<CsvRow>(files[true].Single()).Single().Cells.Skip(1));
    }

    /// <summary>Cells are quoted, padded and quoted, or bare with stray quotes in them.</summary>
    private static (string Text, List<string[]> Rows) RandomTable(Random random, int rowCount)
    {
        var cells = Enumerable.Range(0, rowCount * 2).Select(_ =>
        {
            var quoted = random.Next(3) > 0;
            var value = (quoted ? "" : "é") + string.Concat(random.GetItems<string>(quoted ? ["\"", ",", "\n", "\r\n", " ", "a", "🐢"] : ["\"", " ", "a", "🐢"], random.Next(4)));
            var padding = new string(' ', random.Next(2));
            return (Value: value, Text: quoted ? $"{padding}\"{value.Replace("\"", "\"\"")}\"{padding}" : value);
        }).Chunk(2).ToList();
        return (
            string.Concat(cells.Select(row => $"{row[0].Text},{row[1].Text}{random.GetItems<string>(["\n", "\r\n", "\r", "\n\n"], 1)[0]}")),
            [.. cells.Select(row => new[] { row[0].Value, row[1].Value })]);
    }
}
