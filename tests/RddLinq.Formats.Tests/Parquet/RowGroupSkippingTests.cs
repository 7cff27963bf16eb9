using System.Linq.Expressions;
using CsCheck;
using Parquet;
using Parquet.Schema;
using RddLinq.Execution.Sources;
using static System.Linq.Expressions.ExpressionType;
using static RddLinq.Formats.Tests.Parquet.ParquetFiles;

namespace RddLinq.Formats.Tests.Parquet;

public sealed class RowGroupSkippingTests : IDisposable
{
    private static readonly ExpressionType[] Comparisons = [Equal, LessThan, LessThanOrEqual, GreaterThan, GreaterThanOrEqual];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Exactly_the_groups_without_a_match_are_skipped()
    {
        SkipsExactly(int.MinValue, -1, 0, int.MaxValue);
        SkipsExactly(0u, 1u << 31, uint.MaxValue);
        SkipsExactly(0ul, 1ul << 63, ulong.MaxValue);
        SkipsExactly(double.NegativeInfinity, -0.0, 0.0, 0.5);
        SkipsExactly(-300.5m, -0.26m, 0.26m, 26m);
        SkipsExactly(DateOnly.MinValue, new(1970, 1, 1), DateOnly.MaxValue);
        SkipsExactly(DateTime.MinValue, new(2020, 1, 1), new DateTime(2020, 1, 1).AddMicroseconds(1));
    }

    [Fact]
    public void No_group_with_a_match_is_skipped() =>
        Gen.OneOf<double?>(null, double.NaN, -0.0, 0.0, -1, 1, double.PositiveInfinity).List[1, 30].SampleSeeded(20, values =>
        {
            var path = folder.WriteParquet(values, new() { RowGroupRows = 3 });
            foreach (var (comparison, bound) in Comparisons.SelectMany(_ => new[] { double.NaN, -0.0, 0.0, 1 }, ValueTuple.Create))
            {
                var matches = Matcher<double?>(comparison, bound);
                Assert.Equal(values.Where(matches), Read<double?>(path, new FieldBound(0, comparison, bound)).Where(matches));
            }
        });

    [Fact]
    public void Strings_are_skipped_by_their_bytes_and_for_equality_only()
    {
        // In UTF-16 the emoji sorts before U+FF21, and in UTF-8 after it.
        string[] values = ["a", "z", "\uFF21", "😀", null, null];
        var path = folder.WriteParquet(values, new() { RowGroupRows = 2 });

        Assert.Equal(["\uFF21", "😀"], Read<string>(path, new FieldBound(0, Equal, "😀")));
        Assert.Equal(["a", "z"], Read<string>(path, new FieldBound(0, Equal, "b")));
        Assert.Equal(values[..4], Read<string>(path, new FieldBound(0, LessThan, "a")));
    }

    [Fact]
    public void Enums_stored_by_name_are_not_skipped_by_number()
    {
        DayOfWeek[] days = [DayOfWeek.Friday, DayOfWeek.Sunday, DayOfWeek.Saturday];

        Assert.Equal(days, Read<DayOfWeek>(folder.WriteParquet(days), new FieldBound(0, Equal, DayOfWeek.Saturday)));
    }

    [Fact]
    public void DuckDb_decimal_bounds_are_scaled()
    {
        var path = folder.WriteWithDuckDb("SELECT (i * 0.01)::DECIMAL(15, 2) FROM range(6144) t(i)", "ROW_GROUP_SIZE 2048");

        Assert.Equal(2048, Read<decimal>(path, new FieldBound(0, GreaterThan, 20.47m), new FieldBound(0, LessThan, 40.96m)).Count);
    }

    [Fact]
    public async Task The_wrong_timestamp_bounds_that_Parquet_Net_writes_are_not_believed()
    {
        var (path, time) = (folder.PathOf("net.parquet"), new DateTime(2024, 1, 1, 0, 0, 0, DateTimeKind.Utc));
        var field = new DateTimeDataField("t", DateTimeFormat.Timestamp, unit: DateTimeTimeUnit.Micros);
        await using (var file = File.Create(path))
        await using (var writer = await ParquetWriter.CreateAsync(new ParquetSchema(field), file))
        {
            using var group = writer.CreateRowGroup();
            await group.WriteAsync(field, new ReadOnlyMemory<DateTime>([time]));
        }

        Assert.StartsWith("1970", DuckDb($"SELECT stats_max_value FROM parquet_metadata('{path}')"));
        Assert.Equal([time], Read<DateTime>(path, new FieldBound(0, Equal, time)));
    }

    private static Func<T, bool> Matcher<T>(ExpressionType comparison, T bound)
    {
        var value = Expression.Parameter(typeof(T));
        return Expression.Lambda<Func<T, bool>>(Expression.MakeBinary(comparison, value, Expression.Constant(bound, typeof(T))), value).Compile(preferInterpretation: true);
    }

    /// <summary>Groups hold the values in ascending pairs, and every bound is one of the values.</summary>
    private void SkipsExactly<T>(params T[] ascending)
    {
        var path = folder.WriteParquet(ascending, new() { RowGroupRows = 2 });
        foreach (var (comparison, bound) in Comparisons.SelectMany(_ => ascending, ValueTuple.Create))
        {
            var matches = Matcher(comparison, bound);
            Assert.Equal(ascending.Chunk(2).Where(group => group.Any(matches)).SelectMany(group => group), Read<T>(path, new FieldBound(0, comparison, bound)));
        }
    }
}
