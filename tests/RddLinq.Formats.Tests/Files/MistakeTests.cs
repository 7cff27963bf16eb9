namespace RddLinq.Formats.Tests.Files;

/// <summary>Easy mistakes, none of which may lose data or pass for a result.</summary>
public sealed class MistakeTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly RddContext rdd = new();

    private string Target => folder.PathOf("out");

    public void Dispose()
    {
        rdd.Dispose();
        folder.Dispose();
    }

    [Fact]
    public async Task A_URL_is_not_taken_for_a_folder()
    {
        var url = $"file://{Target}";
        Assert.Throws<ArgumentException>("path", () => rdd.Range(0, 3).SaveAsTextFile(url));
        await Assert.ThrowsAsync<ArgumentException>("path", () => rdd.Range(0, 3).SaveAsParquetFileAsync(url));
        Assert.Throws<ArgumentException>("path", () => rdd.TextFile(url).Count());
    }

    [Fact]
    public void A_single_file_does_not_replace_a_folder_of_other_files()
    {
        var letter = folder.Write("out/letter.txt", "Dear Ada");
        Assert.Contains("letter.txt", Assert.Throws<IOException>(() => rdd.Range(0, 3).SaveAsCsvFile(Target, new() { SingleFile = true, Overwrite = true })).Message);
        Assert.Equal("Dear Ada", File.ReadAllText(letter));
    }

    [Fact]
    public void An_object_around_the_rows_is_not_read_as_one_row_of_nulls()
    {
        var path = folder.Write("a.json", """{"page":1,"data":[{"item":"nail","count":4}]}""");
        Assert.Contains("'data'", Assert.Throws<DataFileException>(() => rdd.JsonFile<Stock>(path).Count()).Message);
        Assert.Equal([new("nail", 4)], rdd.JsonFile<Page>(path).SelectMany(page => page.Data));
        Assert.Equal([new(null, 2), new(null, null)], rdd.JsonFile<Stock>(folder.Write("b.json", """{"parts":[{}],"count":2} {"tags":[1]}""")));
    }

    [Fact]
    public void Rows_without_a_type_are_not_saved_as_Parquet_lists() =>
        Assert.Contains("CsvFile<T>", Assert.Throws<NotSupportedException>(() => rdd.CsvFile(folder.Write("a.csv", "a,b\n1,2\n")).SaveAsParquetFile(Target)).Message);

    [Fact]
    public void Groups_are_not_saved_as_JSON_without_their_keys() =>
        Assert.Throws<NotSupportedException>(() => rdd.Range(0, 4).GroupBy(x => x % 2).SaveAsJsonFile(Target));

    [Fact]
    public void An_object_file_is_not_read_as_text()
    {
        rdd.Range(0, 4).SaveAsObjectFile(Target);
        Assert.Contains("with ObjectFile", Assert.Throws<DataFileException>(() => rdd.TextFile(Target).Count()).Message);
    }

    [Fact]
    public void Dictionaries_are_saved_by_name_whatever_their_order()
    {
        rdd.Parallelize<Dictionary<string, string>>([new() { ["a"] = "1", ["b"] = "2" }, new() { ["b"] = "4", ["a"] = "3" }]).SaveAsCsvFile(Target, new() { SingleFile = true });
        Assert.Equal("a,b\n1,2\n3,4\n", File.ReadAllText(Target));
    }

    [Fact]
    public void A_layout_that_is_not_found_names_the_option()
    {
        Assert.Contains("CsvOptions.Separator", Assert.Throws<DataFileException>(() => rdd.CsvFile<Pair>(folder.Write("a.csv", "a:b\n1:2\n")).Count()).Message);
        Assert.Contains("CsvOptions.SkipLines", Assert.Throws<DataFileException>(() => rdd.CsvFile(folder.Write("b.csv", "Stock, May\na,b,c\n1,2,3\n")).Count()).Message);
    }

    [Fact]
    public void A_padded_title_over_two_columns_is_not_the_header()
    {
        Assert.Equal(["item", "count"], rdd.CsvFile(folder.Write("a.csv", "Stock,\nitem,count\nnail,4\n")).Single().Columns);
        Assert.Equal(2, rdd.CsvFile(folder.Write("b.csv", "item,\nnail,3\nbolt,4\n")).Count());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_cancel_is_heeded_while_one_batch_is_compressed(bool singleFile)
    {
        using var stop = new CancellationTokenSource();
        var written = 0;
        var row = new Printed(() =>
        {
            written++;
            stop.Cancel();
            return new string('x', 1 << 20);
        });
        var rows = rdd.Parallelize(Enumerable.Repeat(row, 20).ToArray(), 1).WithCancellation(stop.Token);
        var error = Assert.ThrowsAny<OperationCanceledException>(() => rows.SaveAsTextFile(Target, new() { SingleFile = singleFile, Compression = CompressionCodec.Bzip2 }));
        Assert.Equal((stop.Token, 1), (error.CancellationToken, written));
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    public sealed record Stock(string? Item, int? Count);

    public sealed record Page(List<Stock> Data);

    public sealed record Pair(int A, int B);

    private sealed class Printed(Func<string> print)
    {
        public override string ToString() => print();
    }
}
