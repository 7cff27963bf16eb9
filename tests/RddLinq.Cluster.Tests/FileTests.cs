using System.Text;
using System.Text.Json;

namespace RddLinq.Cluster.Tests;

[Collection(nameof(SharedCluster))]
public sealed class FileTests(SharedCluster shared) : IDisposable
{
    private static readonly Trip[] Trips = [.. Enumerable.Range(0, 5000).Select(i => new Trip(i, $"Köln {i % 7}", i / 8m, new DateOnly(2024, 1, 1).AddDays(i % 300)))];

    private readonly RddContext rdd = shared.Rdd;
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("csv")]
    [InlineData("json")]
    [InlineData("parquet")]
    [InlineData("objects")]
    public void Workers_write_and_read_rows(string format)
    {
        var (rows, path) = (rdd.Parallelize(Trips, 3), folder.PathOf(format));
        (Action Save, IQueryable<Trip> Read) file = format switch
        {
            "csv" => (() => rows.SaveAsCsvFile(path, new() { Compression = CompressionCodec.Gzip }), rdd.CsvFile<Trip>(path)),
            "json" => (() => rows.SaveAsJsonFile(path), rdd.JsonFile<Trip>(path, minPartitions: 5)),
            "parquet" => (() => rows.SaveAsParquetFile(path), rdd.ParquetFile<Trip>(path)),
            _ => (() => rows.SaveAsObjectFile(path), rdd.ObjectFile<Trip>(path)),
        };
        file.Save();
        Assert.Equal(3, Directory.GetFiles(path, "part-*").Length);
        Assert.Equal(Trips, file.Read.Collect());
        Assert.Equal(SomeFares(Trips.AsQueryable()), SomeFares(file.Read));

        static decimal SomeFares(IQueryable<Trip> trips) => trips.Where(trip => trip.Id > 4000 && trip.City == "Köln 3").Sum(trip => trip.Fare);
    }

    [Fact]
    public void Workers_write_and_read_text_and_pairs()
    {
        var pairs = Trips.Select(trip => (trip.Id, trip.City)).ToArray();
        rdd.Parallelize(pairs, 3).SaveAsSequenceFile(folder.PathOf("pairs"));
        Assert.Equal(pairs, rdd.SequenceFile<int, string>(folder.PathOf("pairs")).Collect());

        rdd.Parallelize(Trips, 3).Select(trip => trip.City).SaveAsTextFile(folder.PathOf("text"));
        Assert.Equal(Trips.Select(trip => trip.City), rdd.TextFile(folder.PathOf("text"), minPartitions: 7).Collect());
        Assert.Equal(3, rdd.WholeTextFiles(folder.PathOf("text")).Count());
    }

    [Fact]
    public void Options_travel_and_bad_rows_come_home()
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(1252);
        var path = folder.Write("trips.csv", encoding.GetBytes("Id;City;Fare;Day\n1;€;1,5;2024-01-02\nx;b;2;2024-01-03\n"));
        var badRows = new BadRowCollector();
        Assert.Equal([new Trip(1, "€", 1.5m, new(2024, 1, 2))], rdd.CsvFile<Trip>(path, options: new() { Encoding = encoding, BadRows = badRows }).Collect());
        Assert.Equal((3, "x"), (Assert.Single(badRows.Rows).Line, badRows.Rows[0].Value));
        Assert.Equal(3, Assert.Throws<DataFileException>(() => rdd.CsvFile<Trip>(path, options: new() { Encoding = encoding }).Collect()).Line);
        Assert.Equal(["€", "b"], rdd.CsvFile(path, options: new() { Encoding = encoding }).Collect().Select(row => row["City"]));

        var documents = rdd.JsonFile<JsonElement>(folder.Write("a.json", """[{"hour":8},{"hour":9}]"""));
        Assert.Equal([8, 9], documents.Collect().Select(document => document.GetProperty("hour").GetInt32()));
    }

    [Fact]
    public void A_file_that_a_worker_cannot_see_names_the_worker()
    {
        // The subquery removes the file after the driver has listed it.
        var path = folder.Write("gone.txt", "a\nb\n");
        var removal = rdd.Range(0, 1).Select(_ => Remove(path));
        var error = Assert.Throws<FileNotFoundException>(() => rdd.TextFile(path).Where(line => removal.Max() > line.Length).Collect());
        Assert.Matches(@"worker at 127\.0\.0\.1:\d+ cannot use.*gone\.txt", error.Message);
    }

    private static int Remove(string path)
    {
        File.Delete(path);
        return 0;
    }

    public sealed record Trip(int Id, string City, decimal Fare, DateOnly Day);
}
