using System.Globalization;
using CsCheck;
using RddLinq.Formats.Cells;
using RddLinq.Formats.Csv;
using RddLinq.Formats.Tests.Text;

namespace RddLinq.Formats.Tests.Csv;

public sealed class CsvCellTests : IDisposable
{
    private readonly TempFolder folder = new();

    public enum Status
    {
        New,
        InProgress,
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Cells_are_read_in_their_usual_spellings()
    {
        Assert.Equal([12, 12, 1200, 12_000, 1_234_567, int.MinValue, 12], Read<int>("+12", "12.0", "1.2e3", "12,000", "12,34,567", "-2147483648", "１２"));
        Assert.Equal([0.5, double.NaN, double.NegativeInfinity, 1e-7, 1234.5], Read<double>(".5", "NaN", "-inf", "1e\u221207", "1'234.5"));
        Assert.Equal([null, null, null, 1], Read<int?>("", "N/A", "null", "1"));
        Assert.Equal([true, false, true, false], Read<bool>("TRUE", "no", "1", "False"));
        Assert.Equal([Status.InProgress, Status.InProgress, Status.New], Read<Status>("in progress", "1", "NEW"));
        Assert.Equal([TimeSpan.FromHours(36), TimeSpan.FromMinutes(-90), TimeSpan.FromHours(25)], Read<TimeSpan>("36:00:00", "-1:30", "1.01:00:00"));
        Assert.Equal([new TimeOnly(14, 5)], Read<TimeOnly>("2:05 PM"));
        Assert.Equal(
            ["2024-01-31T10:00:00.0000000", "2024-01-31T08:00:00.0000000Z", "2024-01-31T22:05:00.0000000", "2024-01-31T10:00:00.1230000Z", "2024-01-31T10:00:00.0000000Z"],
            Read<DateTime>("2024-01-31 10:00", "2024-01-31T10:00:00+02:00", "1/31/2024 10:05 PM", "2024-01-31 10:00:00.123 UTC", "Wed, 31 Jan 2024 10:00:00 GMT")
                .Select(moment => moment.ToString("O")));
    }

    [Fact]
    public void Times_are_read_as_logs_and_other_languages_write_them()
    {
        Assert.All(
            Read<DateTimeOffset>(
                "Thu Sep  5 14:05:00 2024", "Thu Sep 05 14:05:00 UTC 2024", "Thu Sep 05 16:05:00 +0200 2024", "05/Sep/2024:13:05:00 -0100",
                "2024-09-05 14:05:00 +0000 UTC", "Sept 5th, 2024 at 2:05 PM"),
            moment => Assert.Equal(new DateTime(2024, 9, 5, 14, 5, 0), moment.UtcDateTime));
        Assert.Equal(
            [26, 1, -1, -26, 48, 25.5, -0.5],
            Read<TimeSpan>("1 day, 2:00:00", "0 days 01:00:00", "-1 days +23:00:00", "-1 days -02:00:00", "2 days", "P1DT1H30M", "-PT1800.0S").Select(span => span.TotalHours));
        Refused<TimeSpan>("P1M", "P", "PT", "P1DT", "1 day, 2:61:00");
        Refused<DateTime>("Thu Sep 05 14:05:00 EST 2024");
    }

    [Fact]
    public void A_refused_number_says_why()
    {
        Assert.Contains("outside the range of int", Assert.Throws<DataFileException>(() => Read<int>("3000000000").ToList()).Message);
        Assert.Contains("has a fraction", Assert.Throws<DataFileException>(() => Read<int>("1.5").ToList()).Message);
        Assert.Contains("This is a number", Assert.Throws<DataFileException>(() => Read<DateTime>("1706695200").ToList()).Message);
    }

    [Theory]
    [InlineData(1.234)]
    [InlineData(-999.125)]
    [InlineData(1.234e30)]
    public void A_number_saved_between_semicolons_is_not_ambiguous(double number)
    {
        var path = SourceRows.Save(folder.PathOf("a.csv"), new CsvOutput<(string, double)>(new() { Separator = ';' }), [("a", number)]);
        Assert.Equal([("a", number)], SourceRows.Csv<(string, double)>(path));
    }

    [Fact]
    public void What_would_be_changed_by_reading_it_is_refused()
    {
        Refused<int>("1.5", "2147483648", "1,2,3", "12 kg", "", "--1", "-", "1e", "5%", "NaN");
        Refused<uint>("-1");
        Refused<double>("1e999", "1.2.3", "#DIV/0!", "1 2", "inferior", "Nanette");
        Refused<DateOnly>("2024-02-30", "45322", "Jan 5", "10:30", "2024-01-31 10:00", "01-02-03", "31/31/2024");
        Refused<Status>("7", "1.5", "Old", "New, InProgress");
        Refused<TimeSpan>("90");
        Refused<char>("ab");
    }

    [Fact]
    public void Fast_paths_agree_with_the_framework() =>
        Gen.Select(Gen.Bool, Gen.String[Gen.Char['0', '9'], 1, 22], Gen.String[Gen.Char['0', '9'], 1, 22]).SampleSeeded(
            20_000,
            parts =>
            {
                var (negative, whole, fraction) = parts;
                var text = $"{(negative ? "-" : "")}{whole}.{fraction}";
                Assert.True(PlainValues.TryParse(text, '.', out double number));
                Assert.Equal(double.Parse(text, CultureInfo.InvariantCulture), number);
                Assert.True(PlainValues.TryParse(text.Replace('.', ','), ',', out float narrow));
                Assert.Equal(float.Parse(text, CultureInfo.InvariantCulture), narrow);
                Assert.True(!PlainValues.TryParse(text, '.', out decimal? exact) || exact == decimal.Parse(text, CultureInfo.InvariantCulture));
                Assert.True(!PlainValues.TryParse(whole, '.', out int integer) || integer == int.Parse(whole, CultureInfo.InvariantCulture));
            });

    [Theory]
    [InlineData(',')]
    [InlineData(';')]
    [InlineData('\t')]
    public void Saved_rows_read_back_unchanged(char separator)
    {
        var random = new Random(separator);
        string[] pieces = ["=", "'", "-", "1", "\"", ",", ";", "\t", "\r", "\n", " ", "é", "🐢", "NA", "\0"];
        string? Text() => random.Next(6) == 0 ? null : string.Concat(random.GetItems(pieces, random.Next(4)));
        var rows = Enumerable.Range(0, 3000).Select(i => new Everything(
            Text(), i % 5 == 0 ? null : random.NextInt64(long.MinValue, long.MaxValue), BitConverter.Int64BitsToDouble(random.NextInt64()), random.NextSingle(),
            random.Next() / 1000m, new DateTime(random.NextInt64(DateTime.MaxValue.Ticks), (DateTimeKind)(i % 2)),
            new DateTimeOffset(638_000_000_000_000_000 + i, TimeSpan.FromMinutes(i % 600)), DateOnly.FromDayNumber(i * 1000), new TimeOnly(random.NextInt64(TimeSpan.TicksPerDay)),
            new TimeSpan(random.NextInt64(-1L << 42, 1L << 42)), (Status)(i % 2), Guid.Empty, " =a\""[i % 4], i % 3 == 0, Text())).ToList();
        var path = SourceRows.Save(folder.PathOf("a.csv"), new CsvOutput<Everything>(new() { Separator = separator }), rows);
        var read = SourceRows.Csv<Everything>(path, 7).ToList();
        Assert.Equal(rows, read);
        Assert.Equal(rows.Select(row => (row.Moment.Kind, row.Zoned.Offset)), read.Select(row => (row.Moment.Kind, row.Zoned.Offset)));
    }

    [Fact]
    public void A_row_of_nulls_is_not_lost()
    {
        Optionals[] rows = [new(null, null), new("a", null), new(null, 1)];
        Assert.Equal(rows, SourceRows.Csv<Optionals>(SourceRows.Save(folder.PathOf("a.csv"), new CsvOutput<Optionals>(new()), rows)));
        Assert.Equal([1, null], SourceRows.Csv<int?>(SourceRows.Save(folder.PathOf("b.csv"), new CsvOutput<int?>(new()), [1, null])));
    }

    [Theory]
    [InlineData(true, "Item1,Item2\n\"'=1+1\",-1\n\"'@x\",-2\n-5,0\n")]
    [InlineData(false, "Item1,Item2\n=1+1,-1\n@x,-2\n-5,0\n")]
    public void Formulas_stay_text_unless_asked_for(bool escape, string expected)
    {
        (string, int)[] rows = [("=1+1", -1), ("@x", -2), ("-5", 0)];
        var path = SourceRows.Save(folder.PathOf("a.csv"), new CsvOutput<(string, int)>(new() { EscapeFormulas = escape }), rows);
        Assert.Equal(expected, File.ReadAllText(path));
        Assert.Equal(rows, SourceRows.Csv<(string, int)>(path));
    }

    private List<T> Read<T>(params string[] cells) =>
        [.. SourceRows.Csv<(string, T)>(folder.Write("a.csv", "key|cell\n" + string.Concat(cells.Select(cell => $"k|{cell}\n")))).Select(row => row.Item2)];

    private void Refused<T>(params string[] cells) => Assert.All(cells, cell =>
    {
        var error = Assert.Throws<DataFileException>(() => Read<T>(cell));
        Assert.Equal((2, "cell", cell), (error.Line, error.Column, error.Value));
    });

    public sealed record Optionals(string? Text, int? Number);

    public sealed record Everything(
        string? First, long? Whole, double Wide, float Narrow, decimal Exact, DateTime Moment, DateTimeOffset Zoned, DateOnly Day, TimeOnly Time,
        TimeSpan Duration, Status Status, Guid Id, char Letter, bool Truth, string? Last);
}
