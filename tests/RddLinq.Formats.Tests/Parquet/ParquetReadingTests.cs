using RddLinq.Execution.Tasks;
using static RddLinq.Formats.Tests.Parquet.ParquetFiles;

namespace RddLinq.Formats.Tests.Parquet;

public sealed class ParquetReadingTests : IDisposable
{
    private readonly TempFolder folder = new();

    private sealed record Sale(int OrderId, [ColumnName("amt")] decimal Amount, string? Note, int Version = 3);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("COMPRESSION snappy")]
    [InlineData("COMPRESSION brotli")]
    [InlineData("COMPRESSION gzip, PARQUET_VERSION v2")]
    [InlineData("COMPRESSION zstd, PARQUET_VERSION v2, ROW_GROUP_SIZE 4096")]
    [InlineData("COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 0")]
    public void DuckDb_files_read_in_every_encoding(string options)
    {
        var path = folder.WriteWithDuckDb(
            """
            SELECT i * i * (1 - i % 2 * 2) a, nullif(i % 1000, 7)::INT b, 'v' || i c, nullif('k' || i % 5, 'k0') d, i / 4 e, (i * -0.01)::DECIMAL(15, 2) f,
            DATE '1970-01-01' + (i % 300 - 150)::INT g, i % 3 = 0 h, (i * 0.5)::DECIMAL(30, 1) j FROM range(10000) t(i)
            """,
            options);

        Assert.Equal(
            Enumerable.Range(0, 10_000).Select(i => (
                (long)i * i * (1 - (i % 2 * 2)), i % 1000 == 7 ? (int?)null : i % 1000, $"v{i}", i % 5 == 0 ? null : $"k{i % 5}", i / 4.0, i * -0.01m,
                new DateOnly(1970, 1, 1).AddDays((i % 300) - 150), i % 3 == 0, i * 0.5m)),
            Read<(long, int?, string, string, double, decimal, DateOnly, bool, decimal)>(path));
    }

    [Fact]
    public void Values_convert_to_the_types_that_hold_them()
    {
        Assert.Equal(
            (5L, (byte)200, 7.0, 7m, DayOfWeek.Monday, 3, 0.1, 12),
            One<(long, byte, double, decimal, DayOfWeek, int, double, int)>("5, 200::BIGINT, 7, 7, 1, 3::DOUBLE, 0.1, 12.00"));
        Assert.Equal((DayOfWeek.Monday, Guid.Empty, (string)null), One<(DayOfWeek, Guid, string)>($"'monday', '{Guid.Empty}', NULL::VARCHAR"));
        Assert.Equal(
            (new DateTime(2020, 1, 2), new DateOnly(2020, 1, 2), new DateTime(2020, 1, 2).AddMilliseconds(5), DateTime.UnixEpoch.AddTicks(-1),
                TimeSpan.FromHours(25), TimeSpan.FromHours(3)),
            One<(DateTime, DateOnly, DateTime, DateTime, TimeSpan, TimeSpan)>(
                "DATE '2020-01-02', TIMESTAMP '2020-01-02', TIMESTAMP_MS '2020-01-02 00:00:00.005', " +
                "TIMESTAMP_NS '1969-12-31 23:59:59.999999901', INTERVAL '1 day 1 hour', TIME '03:00:00'"));
        Assert.Equal(DateTimeKind.Utc, One<DateTime>("TIMESTAMPTZ '2020-01-02 00:00:00+00'").Kind);
        Assert.Equal(DateTimeKind.Unspecified, One<DateTime>("TIMESTAMP '2020-01-02'").Kind);
    }

    [Fact]
    public void Values_that_would_change_are_refused()
    {
        Assert.Equal("300", Refused<byte>("300").Value);
        Assert.Equal("1.5", Refused<int>("1.5::DOUBLE").Value);
        Assert.Equal("1.5", Refused<long>("1.5").Value);
        Assert.Equal("NaN", Refused<decimal>("'nan'::DOUBLE").Value);
        Assert.Equal("1E+300", Refused<float>("1e300").Value);
        Assert.Equal("18446744073709551615", Refused<long>("18446744073709551615::UBIGINT").Value);
        Assert.Equal("null", Refused<int>("NULL::INT").Value);
        Assert.Equal("null", Refused<int[]>("[1, NULL]").Value);
        Assert.Equal("Someday", Refused<DayOfWeek>("'Someday'").Value);
        Assert.Equal("0xFF", Refused<string>(@"'\xFF'::BLOB").Value);
        Assert.Contains("double", Refused<decimal>("1234567890123456789012345678901234.5").Reason);
        Assert.Contains("years 1 to 9999", Refused<DateOnly>("DATE 'infinity'").Reason);
        Assert.Contains("DateOnly", Refused<DateOnly>("TIMESTAMP '2020-01-02 03:00:00'").Reason);
        Assert.Contains("String values, which cannot be read as int", Refused<int>("'1'").Reason);
        Assert.Contains("List values, which cannot be read as string", Refused<string>("['a']").Reason);
    }

    [Theory]
    [InlineData("i % 100")]
    [InlineData("i")]
    public void A_bad_value_comes_after_the_rows_before_it_and_names_its_row(string good)
    {
        var path = folder.WriteWithDuckDb($"SELECT i, if(i = 9000, -1, {good}) n FROM range(10000) t(i)", "ROW_GROUP_SIZE 6144");
        var seen = new List<int>();

        var error = Assert.Throws<DataFileException>(() => seen.AddRange(Rows<(int I, ushort)>(Open<(int, ushort)>(path)).Select(row => row.I)));

        Assert.Equal(Enumerable.Range(0, 9000), seen);
        Assert.Equal((path, "n", "-1"), (error.File, error.Column, error.Value));
        Assert.Contains("row 9001", error.Reason);
    }

    [Fact]
    public void Each_file_is_matched_by_its_own_column_names()
    {
        folder.WriteParquet([new { amt = 1.5m, order_id = 1, Other = true }], name: "sales/a.parquet");
        folder.WriteParquet([new { ORDERID = 2L, Note = "n", Amt = 2, Version = 4 }], name: "sales/b.parquet");

        Assert.Equal([new Sale(1, 1.5m, null), new Sale(2, 2m, "n", 4)], Read<Sale>(folder.PathOf("sales")));
        Assert.Equal("amt", Assert.Throws<DataFileException>(() => Read<Sale>(folder.WriteParquet([new { OrderId = 1 }]))).Column);
    }

    [Theory]
    [InlineData(1, new[] { 100 })]
    [InlineData(2, new[] { 50, 50 })]
    [InlineData(3, new[] { 30, 40, 30 })]
    [InlineData(64, new[] { 10, 10, 10, 10, 10, 10, 10, 10, 10, 10 })]
    public void Row_groups_are_shared_evenly_and_in_order(int parallelism, int[] sizes)
    {
        folder.WriteParquet(Enumerable.Range(0, 40), new() { RowGroupRows = 10 }, "a.parquet");
        folder.WriteParquet(Enumerable.Range(40, 60), new() { RowGroupRows = 10 }, "b.parquet");

        var scan = Open<int>(folder.Root, parallelism);

        Assert.Equal(sizes, scan.Partitions([], []).Select(partition => partition.Read(TaskContext.Detached()).Rows().Sum(batch => batch.Count)));
        Assert.Equal(Enumerable.Range(0, 100), Rows<int>(scan));
    }

    [Fact]
    public void Columns_that_are_not_asked_for_are_not_decoded()
    {
        var scan = Open<(byte, int)>(folder.WriteParquet([(300, 1)]));

        var batch = scan.Partitions([1], []).Single().Read(TaskContext.Detached()).Rows().Single();

        Assert.Equal([1], (int[])Assert.Single(batch.Columns));
    }

    [Fact]
    public void A_scan_of_numbers_and_dictionary_strings_allocates_nothing_a_row()
    {
        // Small pages keep the bound true even if the shared pool, which any collection or thread may empty, has no buffer to lend.
        var path = folder.WriteWithDuckDb(
            "SELECT i, (i * 0.01)::DECIMAL(15, 2) m, 'k' || i % 5 k, DATE '2000-01-01' + (i % 99)::INT d FROM range(500000) t(i)", "ROW_GROUP_SIZE 16384");
        var partition = Open<(long, decimal, string, DateOnly)>(path, parallelism: 1).Partitions([0, 1, 2, 3], []).Single();
        int Count() => partition.Read(TaskContext.Detached()).Rows().Sum(batch => batch.Count);
        var before = GC.GetAllocatedBytesForCurrentThread();

        Assert.Equal(500_000, Count());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 500_000 * 8);
    }

    [Fact]
    public void Rows_do_not_share_an_array_from_the_dictionary()
    {
        var blobs = Read<byte[]>(folder.WriteParquet(Enumerable.Repeat<byte[]>([1], 20)));

        Assert.NotSame(blobs[0], blobs[1]);
    }

    [Fact]
    public void A_rewritten_file_is_read_anew()
    {
        foreach (var year in new[] { 2001, 2002 })
        {
            var path = folder.WriteParquet([year], name: "year.parquet");
            File.SetLastWriteTimeUtc(path, new DateTime(year, 1, 1));

            Assert.Equal([year], Read<int>(path, new Execution.Sources.FieldBound(0, System.Linq.Expressions.ExpressionType.Equal, year)));
        }
    }

    [Fact]
    public void A_page_past_the_limit_names_the_option()
    {
        var scan = Open<long>(folder.WriteParquet(Enumerable.Range(0, 1000).Select(i => (long)i)), options: new() { MaxPageBytes = 5000 });

        Assert.Contains("MaxPageBytes", Assert.Throws<DataFileException>(() => Rows<long>(scan).ToList()).Message);
    }

    [Fact]
    public void A_cut_file_is_an_error_and_so_is_a_changed_value()
    {
        var bytes = File.ReadAllBytes(folder.WriteParquet([0x0102030405060708], new() { Compression = CompressionCodec.None }));

        Assert.All(Enumerable.Range(0, bytes.Length), length => Assert.Throws<DataFileException>(() => Read<long>(folder.Write("cut", bytes[..length]))));
        bytes[bytes.AsSpan().IndexOf<byte>([8, 7, 6, 5])]++;
        Assert.Contains("checksum", Assert.Throws<DataFileException>(() => Read<long>(folder.Write("changed", bytes))).Message);
    }

    [Theory]
    [InlineData("COMPRESSION uncompressed")]
    [InlineData("COMPRESSION uncompressed, PARQUET_VERSION v2")]
    [InlineData("COMPRESSION snappy")]
    [InlineData("COMPRESSION zstd")]
    [InlineData("COMPRESSION gzip")]
    [InlineData("COMPRESSION lz4")]
    public void A_damaged_file_gives_rows_or_a_clear_error(string options)
    {
        var bytes = File.ReadAllBytes(folder.WriteWithDuckDb(
            "SELECT i a, nullif('k' || i % 3, 'k0') b, 'v' || i c, i / 3 d, i % 2 = 0 e, [{'x': i, 'y': [i % 2]}] f, i::DECIMAL(25, 2) g FROM range(40) t(i)", options));

        Damage.Check(folder, bytes, path => Read<(long, string, string, double?, bool?, List<(long?, int?[])?>, decimal?)>(path));
    }

    private T One<T>(string values) => Read<T>(folder.WriteWithDuckDb($"FROM (VALUES ({values}))")).Single();

    private DataFileException Refused<T>(string value) => Assert.Throws<DataFileException>(() => One<T>(value));
}
