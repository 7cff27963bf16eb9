using static RddLinq.Formats.Tests.Parquet.ParquetFiles;

namespace RddLinq.Formats.Tests.Parquet;

public sealed class ParquetQueryTests : IDisposable
{
    private static readonly Trip[] Trips =
        [.. Enumerable.Range(0, 5000).Select(i => new Trip(i, new DateOnly(2020, 1, 1).AddDays(i / 10), $"city {i / 700}", i * 0.25m, i % 7 == 0 ? null : i, (DayOfWeek)(i % 7)))];

    private readonly TempFolder folder = new();
    private readonly RddContext rdd = new(new RddOptions { Parallelism = 2 });

    private sealed record Trip(int Id, DateOnly Day, string City, decimal Fare, long? Tip, DayOfWeek Weekday);

    private sealed record Narrow(int Id, byte Small);

    private sealed record Flight(int Distance, string Origin);

    private sealed record Airport(string Iata, string State);

    public void Dispose()
    {
        rdd.Dispose();
        folder.Dispose();
    }

    [Fact]
    public async Task A_saved_folder_reads_back_here_and_in_DuckDb()
    {
        var path = folder.PathOf("trips");

        await rdd.Parallelize(Trips, 3).SaveAsParquetFileAsync(path);

        Assert.Equal(
            ["_SUCCESS", "part-00000.parquet", "part-00001.parquet", "part-00002.parquet"],
            Directory.GetFiles(path).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        Assert.Equal(Trips, rdd.ParquetFile<Trip>(path).Collect());
        Assert.Equal("3124375", DuckDb($"SELECT sum(Fare)::INT FROM '{path}/*.parquet'"));
    }

    [Fact]
    public void Filters_give_the_answers_of_Linq()
    {
        var path = folder.WriteParquet(Trips, new() { RowGroupRows = 300 });
        var (day, none) = (new DateOnly(2020, 6, 1), (long?)null);
        System.Linq.Expressions.Expression<Func<Trip, bool>>[] filters =
        [
            trip => trip.Day >= day && trip.Fare < 500m, trip => 299 < trip.Id && trip.Id <= 600, trip => trip.Id < 2.5, trip => trip.City == "city 3",
            trip => trip.Tip == none, trip => trip.Tip > 4990, trip => !(trip.Tip > 10), trip => trip.Weekday == DayOfWeek.Friday,
            trip => trip.Id < 5 || trip.Id > 4995, trip => (byte)trip.Id == 3,
        ];

        Assert.All(filters, filter => Assert.Equal(Trips.AsQueryable().Where(filter), rdd.ParquetFile<Trip>(path).Where(filter).Collect()));
    }

    [Fact]
    public void Unused_columns_and_excluded_row_groups_are_not_read()
    {
        var rows = rdd.ParquetFile<Narrow>(folder.WriteParquet(Enumerable.Range(0, 300).Select(i => new { Id = i, Small = i }), new() { RowGroupRows = 100 }));

        Assert.Equal(300, rows.Count());
        Assert.Equal(44_850, rows.Sum(row => row.Id));
        Assert.Equal(19_900, rows.Where(row => row.Id < 200).Sum(row => row.Small));
        Assert.Equal(256, rows.Take(256).Collect().Length);
        Assert.Equal("256", Assert.Throws<DataFileException>(() => rows.Sum(row => row.Small)).Value);
    }

    [Fact]
    public void A_query_may_overwrite_its_own_input_and_a_failed_one_leaves_it()
    {
        var path = folder.PathOf("trips.parquet");
        var replace = new ParquetSaveOptions { SingleFile = true, Overwrite = true };
        var trips = rdd.ParquetFile<Trip>(path);
        rdd.Parallelize(Trips).SaveAsParquetFile(path, replace);

        trips.Where(trip => trip.Id < 10).SaveAsParquetFile(path, replace);
        Assert.Throws<InvalidOperationException>(() => trips.Select(trip => trip.Fare / 3).SaveAsParquetFile(path, replace));

        Assert.Equal(Trips[..10], trips.Collect());
    }

    [Fact]
    public void No_rows_are_saved_as_files_that_read_as_none()
    {
        var path = folder.PathOf("none");

        rdd.Parallelize(Trips).Where(trip => trip.Id < 0).OrderBy(trip => trip.Fare).SaveAsParquetFile(path);

        Assert.Empty(rdd.ParquetFile<Trip>(path).Collect());
        Assert.Equal("0", DuckDb($"SELECT count(Fare) FROM '{path}/*.parquet'"));
    }

    [DataFact]
    public void Flights_join_airports()
    {
        var busiest =
            from flight in rdd.ParquetFile<Flight>(TestData.PathOf("vega/flights-3m.parquet"))
            join airport in rdd.CsvFile<Airport>(TestData.PathOf("vega/airports.csv")) on flight.Origin equals airport.Iata
            where flight.Distance > 500
            group flight by airport.State into state
            orderby state.Count() descending
            select state.Key + " " + state.Count();

        Assert.Equal(["TX 189971", "CA 179154", "FL 152103"], busiest.Take(3).Collect());
    }
}
