using System.Globalization;
using static RddLinq.Formats.Tests.Parquet.ParquetFiles;

namespace RddLinq.Formats.Tests.Parquet;

/// <summary>Files from Impala, Spark, Arrow, Polars and DuckDB.</summary>
public sealed class RealParquetFileTests
{
    private sealed record AllTypes(
        int Id, bool BoolCol, sbyte TinyintCol, short SmallintCol, int IntCol, long BigintCol, float FloatCol, double DoubleCol,
        string DateStringCol, byte[] StringCol, DateTime TimestampCol);

    private sealed record Flight(DateTime Date, int Delay, long Distance, string Origin, string Destination);

    private sealed record Inner(int? BCInt);

    [DataTheory]
    [InlineData("alltypes_plain", new[] { 4, 5, 6, 7, 2, 3, 0, 1 }, 3)]
    [InlineData("alltypes_plain.snappy", new[] { 6, 7 }, 4)]
    [InlineData("alltypes_dictionary", new[] { 0, 1 }, 1)]
    public void Impala_files(string name, int[] ids, int month)
    {
        var rows = Sample<AllTypes>(name);

        Assert.Equal(ids, rows.Select(row => row.Id));
        Assert.All(rows, row => Assert.Equal(
            row.Id % 2 == 0 ? (true, 0, 0, 0, 0L, 0f, 0.0) : (false, 1, 1, 1, 10L, 1.1f, 10.1),
            (row.BoolCol, (int)row.TinyintCol, (int)row.SmallintCol, row.IntCol, row.BigintCol, row.FloatCol, row.DoubleCol)));
        Assert.Equal($"0{month}/01/09", rows[0].DateStringCol);
        Assert.Equal([new DateTime(2009, month, 1), new DateTime(2009, month, 1, 0, 1, 0)], rows.Take(2).Select(row => row.TimestampCol));
    }

    [DataFact]
    public void Tiny_pages()
    {
        var rows = Sample<AllTypes>("alltypes_tiny_pages");

        Assert.Equal(
            (7300, 26_641_350, 32_850, 328_500L, 3650, 122, 6174),
            (rows.Count, rows.Sum(row => row.Id), rows.Sum(row => row.IntCol), rows.Sum(row => row.BigintCol), rows.Count(row => row.BoolCol), rows[0].Id, rows[^1].Id));
    }

    [DataFact]
    public void Spark_timestamps_read_up_to_the_one_beyond_DateTime()
    {
        long?[] microseconds = [1704141296123456, 1704070800000000, 253402225200000000, 1735599600000000, null, 9089380393200000000];
        var times = Rows<DateTime?>(Open<DateTime?>(PathOf("int96_from_spark")));

        Assert.Equal(microseconds, Sample<long?>("int96_from_spark"));
        Assert.Equal(microseconds[..5].Select(count => DateTime.UnixEpoch + (count is { } known ? TimeSpan.FromMicroseconds(known) : null)), times.Take(5));
        var error = Assert.Throws<DataFileException>(() => times.ToList());
        Assert.Equal(("a", "9089380393200000000"), (error.Column, error.Value));
        Assert.Contains("row 6", error.Message);
    }

    [DataFact]
    public void Lists_with_nulls() => AssertSame(
        [([1, 2, 3], ["abc", "efg", "hij"]), ([null, 1], null), ([4], ["efg", null, "hij", "xyz"])],
        Sample<(long?[], List<string>)>("list_columns"));

    [DataFact]
    public void Lists_three_deep() => AssertSame(
        [([[["a", "b"], ["c"]], [null, ["d"]]], 1), ([[["a", "b"], ["c", "d"]], [null, ["e"]]], 1), ([[["a", "b"], ["c", "d"], ["e"]], [null, ["f"]]], 1)],
        Sample<(IReadOnlyList<List<string[]>>, int)>("nested_lists.snappy"));

    [DataFact]
    public void Maps_of_maps()
    {
        var rows = Sample<(Dictionary<string, IReadOnlyDictionary<int, bool>> A, int B, double C)>("nested_maps.snappy");

        Assert.Equal(
            """[{"a":{"1":true,"2":false}},{"b":{"1":true}},{"c":null},{"d":{}},{"e":{"1":true}},{"f":{"3":true,"4":false,"5":true}}]""",
            AsJson(rows.Select(row => row.A)));
        Assert.All(rows, row => Assert.Equal((1, 1.0), (row.B, row.C)));
    }

    [DataFact]
    public void A_struct_of_nulls() => Assert.Equal(Enumerable.Repeat(new Inner(null), 8), Sample<ValueTuple<Inner>>("nulls.snappy").Select(row => row.Item1));

    [DataFact]
    public void A_page_of_nulls()
    {
        var values = Sample<int?>("int32_with_null_pages");

        Assert.Equal(
            (1000, 275, -2136906554, 2145722375, -12_383_254_597),
            (values.Count, values.Count(value => value is null), values.Min().Value, values.Max().Value, values.Sum(value => (long)(value ?? 0))));
    }

    [DataFact]
    public void Pages_of_version_2() => AssertSame(
        [("abc", 1, 2, true, [1, 2, 3]), ("abc", 2, 3, true, null), ("abc", 3, 4, true, null), (null, 4, 5, false, [1, 2, 3]), ("abc", 5, 2, true, [1, 2])],
        Sample<(string, int, double, bool, int[])>("datapage_v2.snappy"));

    [DataFact]
    public void Split_byte_streams()
    {
        var rows = Sample<(float, double)>("byte_stream_split.zstd");

        Assert.Equal((300, (1.7640524f, -1.3065268517353166), (0.37005588f, -0.17858909208732915)), (rows.Count, rows[0], rows[^1]));
    }

    [DataFact]
    public void Delta_lengths() => Assert.Equal(Enumerable.Range(0, 1000).Select(i => $"apple_banana_mango{i * i}"), Sample<string>("delta_length_byte_array"));

    [DataTheory]
    [InlineData("delta_encoding_optional_column")]
    [InlineData("delta_encoding_required_column")]
    public void Delta_encodings(string name)
    {
        var rows = Sample<(long?, long?, long?, long?, long?, long?, long?, long?, long?, string, string, string, string, string, string, string, string)>(name)
            .Select(System.Runtime.CompilerServices.ITuple (row) => row)
            .Select(row => string.Join(',', Enumerable.Range(0, row.Length).Select(i => row[i])));

        Assert.Equal(File.ReadLines(TestData.PathOf($"parquet/{name}_expect.csv")).Skip(1).Select(line => line.Replace("\"", "")), rows);
    }

    [DataTheory]
    [InlineData("int32_decimal")]
    [InlineData("int64_decimal")]
    [InlineData("fixed_length_decimal")]
    public void Decimals_keep_their_scale(string name) =>
        Assert.Equal(Enumerable.Range(1, 24).Select(i => $"{i}.00"), Sample<decimal>(name).Select(value => value.ToString(CultureInfo.InvariantCulture)));

    [DataFact]
    public void Run_length_booleans()
    {
        var values = Sample<bool?>("rle_boolean_encoding");

        Assert.Equal((36, 26, 6), (values.Count(value => value == true), values.Count(value => value == false), values.Count(value => value is null)));
    }

    [DataFact]
    public void Raw_lz4() => Assert.Equal(
        [(1593604800, "abc", 42), (1593604800, "def", 7.7), (1593604801, "abc", 42.125), (1593604801, "def", 7.7)],
        Sample<(long, string, double)>("lz4_raw_compressed"));

    [DataFact]
    public void Two_row_groups() => Assert.Equal([(null, "a"), (2, "b"), (1, "c"), (null, "a"), (2, "b"), (1, "c")], Sample<(long?, string)>("sort_columns"));

    [DataFact]
    public void Three_million_flights()
    {
        var scan = Open<Flight>(TestData.PathOf("vega/flights-3m.parquet"));

        Assert.Equal(3_000_000, scan.EstimatedRows);
        Assert.Equal(new Flight(new DateTime(2001, 1, 1, 0, 1, 0), 33, 2176, "LAS", "PHL"), Rows<Flight>(scan).First());
        Assert.Equal((20_003_603, 2_194_861_208), Rows<Flight>(scan).Aggregate((0L, 0L), (sums, flight) => (sums.Item1 + flight.Delay, sums.Item2 + flight.Distance)));
    }

    [DataFact]
    public void TpcH_line_items_agree_with_DuckDb()
    {
        using var folder = new TempFolder();
        var original = TestData.PathOf("tpch-sf0.01/lineitem.parquet");

        var copy = folder.WriteParquet(
            Read<(long, int, int, int, decimal, decimal, decimal, decimal, string, string, DateOnly, DateOnly, DateOnly, string, string, string)>(original));

        Assert.Equal("60175 0", DuckDb($"SELECT count(*) || ' ' || (SELECT count(*) FROM (FROM '{original}' EXCEPT ALL FROM '{copy}')) FROM '{copy}'"));
    }

    private static string PathOf(string name) => TestData.PathOf($"parquet/{name}.parquet");

    private static List<T> Sample<T>(string name) => Read<T>(PathOf(name));
}
