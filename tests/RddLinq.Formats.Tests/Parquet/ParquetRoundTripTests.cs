using System.Collections.Immutable;
using CsCheck;
using RddLinq.Formats.Parquet;
using static RddLinq.Formats.Tests.Parquet.ParquetFiles;

namespace RddLinq.Formats.Tests.Parquet;

public sealed class ParquetRoundTripTests : IDisposable
{
    private static readonly Gen<string> Text = Gen.OneOf(Gen.OneOf("", "a", "é", "日本", "😀", null), Gen.String[Gen.Char[' ', '\uD7FF'], 0, 20]);

    private readonly TempFolder folder = new();

    private sealed record Everything(
        bool Flag, sbyte I8, byte U8, short I16, ushort U16, int I32, uint U32, long I64, ulong U64, float F32, double F64, decimal Money,
        string Name, char Letter, byte[] Blob, Guid Id, DayOfWeek Day, DateOnly Date, DateTime Stamp, DateTimeOffset Instant, TimeOnly Time,
        TimeSpan Span, int? Nothing, List<int?> Items, Dictionary<string, Point> Places, Point? Spot);

    private readonly record struct Point(int X, string Label);

    private sealed record Line(string Product, int?[] Sizes, Point? At);

    private sealed record Order(int Id, List<Line> Lines, Dictionary<int, List<string>> Notes);

    private sealed record Tree(int Value, List<Tree> Children);

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(CompressionCodec.None)]
    [InlineData(CompressionCodec.Snappy)]
    [InlineData(CompressionCodec.Gzip)]
    [InlineData(CompressionCodec.Zstd)]
    [InlineData(CompressionCodec.Lz4)]
    public void Every_type_reads_back_here_and_in_DuckDb(CompressionCodec codec)
    {
        var row = new Everything(
            true, -128, 255, -32768, 65535, int.MinValue, uint.MaxValue, long.MinValue, ulong.MaxValue, 1.5f, -0.1, -12.345m,
            "héllo", 'x', [0, 255], Guid.Parse("00112233-4455-6677-8899-aabbccddeeff"), DayOfWeek.Friday, new(1, 1, 1), new(1969, 12, 31, 23, 59, 59, 999, 999),
            new(2024, 2, 29, 12, 0, 0, TimeSpan.Zero), new(23, 59, 1), new(-15), null, [1, null], new() { ["k"] = new(1, null) }, new(2, "b"));
        var rows = Enumerable.Repeat(row, 9).ToList();

        var path = folder.WriteParquet(rows, new() { Compression = codec, RowGroupRows = 8 });

        AssertSame(rows, Read<Everything>(path));
        Assert.Equal("9", DuckDb($$$"""
            SELECT count(*) FROM '{{{path}}}' WHERE Flag AND I8 = -128 AND U8 = 255 AND I16 = -32768 AND U16 = 65535 AND I32 = -2147483648
            AND U32 = 4294967295 AND I64 = -9223372036854775808 AND U64 = 18446744073709551615 AND F32 = 1.5 AND F64 = -0.1 AND Money = -12.345
            AND Name = 'héllo' AND Letter = 'x' AND "Blob" = '\x00\xFF'::BLOB AND Id = '00112233-4455-6677-8899-aabbccddeeff'::UUID AND Day = 'Friday'
            AND Date = DATE '0001-01-01' AND Stamp = TIMESTAMP '1969-12-31 23:59:59.999999' AND Instant = TIMESTAMPTZ '2024-02-29 13:00:00+01'
            AND Time = TIME '23:59:01' AND Span = -0.0000015 AND "Nothing" IS NULL AND Items::VARCHAR = '[1, NULL]'
            AND Places['k'].X = 1 AND Places['k'].Label IS NULL AND Spot = {'X': 2, 'Label': 'b'}
            """));
    }

    [Fact]
    public void Random_flat_rows_read_back()
    {
        var number = Gen.OneOf(Gen.Long[0, 3], Gen.Long);
        var money = Gen.Select(Gen.Long, Gen.Int[0, 18], (digits, scale) => digits * new decimal(1, 0, 0, false, (byte)scale));
        var time = Gen.Long[0, DateTime.MaxValue.Ticks / 10].Select(microseconds => new DateTime(microseconds * 10));
        var row = Gen.Select(number.Nullable(), Text, Gen.Double, Gen.Bool.Nullable(), money, time, Gen.Const(7));
        var runs = Gen.Select(row, Gen.OneOf(1, 1, 1, 9, 40, 700), Enumerable.Repeat).List[0, 30].Select(all => all.SelectMany(run => run).ToList());

        Gen.Select(runs, Gen.Int[20, 5000]).SampleSeeded(60, test =>
        {
            var (rows, groupRows) = test;
            var path = folder.WriteParquet(rows, new() { RowGroupRows = groupRows });
            Assert.True(rows.SequenceEqual(Read<(long?, string, double, bool?, decimal, DateTime, int)>(path)));
        });
    }

    [Fact]
    public void Random_nested_rows_read_back_and_survive_a_copy_by_DuckDb()
    {
        var line = Gen.Select(Text, Gen.Int.Nullable().Array[0, 3].Null(), Gen.Select(Gen.Int, Text, (x, label) => new Point(x, label)).Nullable(), (a, b, c) => new Line(a, b, c));
        var notes = Gen.Dictionary(Gen.Int[0, 1000], Text.List[0, 2].Null())[0, 3].Null();
        var order = Gen.Select(Gen.Int, line.Null().List[0, 4].Null(), notes, (id, lines, map) => new Order(id, lines, map));

        order.List[0, 400].SampleSeeded(10, orders =>
        {
            var path = folder.WriteParquet(orders, new() { RowGroupRows = 300 });
            AssertSame(orders, Read<Order>(path));
            AssertSame(orders, Read<Order>(folder.WriteWithDuckDb($"FROM '{path}'")));
        });
    }

    [Fact]
    public void Lists_read_as_the_usual_collections()
    {
        var path = folder.WriteParquet<int[]>([[1, 2], []]);

        Assert.All(
            [
                AsJson(Read<HashSet<int>>(path)), AsJson(Read<ISet<long>>(path)), AsJson(Read<IEnumerable<double>>(path)),
                AsJson(Read<ImmutableArray<int>>(path)), AsJson(Read<ImmutableList<int>>(path)),
            ],
            json => Assert.Equal("[[1,2],[]]", json));
    }

    [Fact]
    public void No_rows_still_give_a_schema()
    {
        var path = folder.WriteParquet<Point>([]);

        Assert.Empty(Read<Point>(path));
        Assert.Equal("X INTEGER,Label VARCHAR", DuckDb($"SELECT string_agg(column_name || ' ' || column_type) FROM (DESCRIBE FROM '{path}')"));
    }

    [Fact]
    public void Times_are_cut_to_microseconds_unless_nanoseconds_are_asked_for()
    {
        var time = new DateTime(1950, 1, 1).AddTicks(19);

        Assert.Equal([time.AddTicks(-9)], Read<DateTime>(folder.WriteParquet([time])));
        Assert.Equal([time], Read<DateTime>(folder.WriteParquet([time], new() { Nanoseconds = true })));
        Assert.Contains("1677", Assert.Throws<InvalidOperationException>(() => folder.WriteParquet([DateTime.MinValue], new() { Nanoseconds = true })).Message);
    }

    [Fact]
    public void Decimals_are_written_exactly_or_refused()
    {
        decimal[] extremes = [decimal.MaxValue, decimal.MinValue, 0.000000001m];
        var narrow = new ParquetSaveOptions { DecimalPrecision = 4, DecimalScale = 2 };

        Assert.Equal(extremes, Read<decimal>(folder.WriteParquet(extremes, new() { DecimalScale = 9 })));
        Assert.Equal("[1.5,0,100]", AsJson(Read<decimal>(folder.WriteParquet([1.5m, 0m, 100m]))));
        Assert.Equal("[-99.99,1.50]", AsJson(Read<decimal>(folder.WriteParquet([-99.99m, 1.5000m], narrow))));
        Assert.All([100m, 0.001m], value => Assert.Contains("DECIMAL(4, 2)", Assert.Throws<InvalidOperationException>(() => folder.WriteParquet([value], narrow)).Message));
    }

    [Fact]
    public void What_Parquet_cannot_hold_is_refused_by_name()
    {
        Assert.Contains("Children", Assert.Throws<NotSupportedException>(() => new ParquetOutput<Tree>(new())).Message);
        Assert.Contains("object", Assert.Throws<NotSupportedException>(() => new ParquetOutput<(int, object)>(new())).Message);
        Assert.Contains("key", Assert.Throws<NotSupportedException>(() => new ParquetOutput<IGrouping<int, int>>(new())).Message);
        Assert.Contains("Bzip2", Assert.Throws<ArgumentException>(() => new ParquetOutput<int>(new() { Compression = CompressionCodec.Bzip2 })).Message);
        Assert.Contains("null row", Assert.Throws<InvalidOperationException>(() => folder.WriteParquet<Order>([null])).Message);
        Assert.Contains("surrogate", Assert.Throws<InvalidOperationException>(() => folder.WriteParquet(["\uD800"])).Message);
    }
}
