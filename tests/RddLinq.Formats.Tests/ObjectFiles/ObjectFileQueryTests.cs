using static RddLinq.Formats.Tests.ObjectFiles.Version1;

namespace RddLinq.Formats.Tests.ObjectFiles;

public sealed class ObjectFileQueryTests : IDisposable
{
    private readonly RddContext rdd = new();
    private readonly TempFolder folder = new();

    private string Target => folder.PathOf("out");

    public void Dispose()
    {
        rdd.Dispose();
        folder.Dispose();
    }

    [Fact]
    public void A_saved_query_is_read_back_in_order()
    {
        rdd.Range(0, 30_000, partitions: 3).Select(n => new { Name = "p" + n, Price = n / 4m }).SaveAsObjectFile(Target);

        Assert.Equal(
            ["_SUCCESS", "part-00000.objects", "part-00001.objects", "part-00002.objects"],
            Directory.GetFiles(Target).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.Equal(Enumerable.Range(0, 30_000).Select(n => new Product("p" + n, n / 4m)), rdd.ObjectFile<Product>(Target).ToList());
        Assert.Equal(4, rdd.ObjectFile<Product>(Target).Count(product => product.Price < 1));
    }

    [Fact]
    public async Task One_compressed_file_is_smaller_and_reads_the_same()
    {
        var rows = rdd.Range(0, 20_000).Select(n => (Payment)new Card("visa", (int)n % 7));
        await rows.SaveAsObjectFileAsync(folder.PathOf("plain"), new() { SingleFile = true });
        await rows.SaveAsObjectFileAsync(Target, new() { SingleFile = true, Compression = CompressionCodec.Zstd });

        Assert.InRange(new FileInfo(Target).Length, 1, new FileInfo(folder.PathOf("plain")).Length / 10);
        Assert.Equal(rows.ToList(), rdd.ObjectFile<Payment>(Target).ToList());
    }

    [Fact]
    public void The_groups_of_a_query_are_saved()
    {
        string[] words = ["a", "bb", "c"];
        rdd.Parallelize(words).GroupBy(word => word.Length).SaveAsObjectFile(Target);

        Assert.Equal(["1: a c", "2: bb"], rdd.ObjectFile<IGrouping<int, string>>(Target).ToList().Select(group => $"{group.Key}: {string.Join(' ', group)}"));
    }

    [Fact]
    public void No_rows_are_saved_and_read()
    {
        rdd.Empty<Product>().SaveAsObjectFile(Target);
        Assert.Empty(rdd.ObjectFile<Product>(Target).ToList());
    }

    [Fact]
    public void A_refused_row_leaves_no_output()
    {
        var rows = rdd.Range(0, 10).Select(n => new { Id = n, Data = n == 9 ? new MemoryStream() : null });
        Assert.Contains("{ Id, Data }.Data", Assert.Throws<NotSupportedException>(() => rows.SaveAsObjectFile(Target)).Message);
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }
}
