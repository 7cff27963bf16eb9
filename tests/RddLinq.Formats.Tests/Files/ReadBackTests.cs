namespace RddLinq.Formats.Tests.Files;

/// <summary>Unusual values and row types, which every format with columns must read back.</summary>
public sealed class ReadBackTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly RddContext rdd = new();

    private interface INamed
    {
        string Name { get; }
    }

    private interface IPriced : INamed
    {
        int Price { get; }
    }

    public static TheoryData<string> Formats => ["csv", "json", "parquet"];

    public void Dispose()
    {
        rdd.Dispose();
        folder.Dispose();
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void Flags_without_a_name_read_back(string format) => ReadsBack(format, [FileShare.Read | FileShare.Delete, (FileShare)1024]);

    [Fact]
    public void Enum_values_without_a_name_read_back_from_parquet() => ReadsBack("parquet", [(DayOfWeek)9, (DayOfWeek)(-1)]);

    [Theory]
    [InlineData("csv")]
    [InlineData("json")]
    public void In_text_an_enum_value_without_a_name_is_a_bad_value_unless_it_is_read_as_a_number(string format)
    {
        Assert.Equal("9", Assert.Throws<DataFileException>(() => SaveAndRead<DayOfWeek, DayOfWeek>(format, [(DayOfWeek)9])).Value);
        Assert.Equal([9], SaveAndRead<DayOfWeek, int>(format, [(DayOfWeek)9]));
    }

    [Theory]
    [MemberData(nameof(Formats))]
    public void Several_names_are_no_value_of_an_enum_without_flags(string format) =>
        Assert.Throws<DataFileException>(() => SaveAndRead<(int, string), (int, DayOfWeek)>(format, [(1, "Monday, Tuesday")]));

    [Theory]
    [MemberData(nameof(Formats))]
    public void Every_character_reads_back(string format)
    {
        var characters = Enumerable.Range(0, char.MaxValue + 1).Select(code => (char)code).Where(character => !char.IsSurrogate(character));
        ReadsBack(format, [.. characters.Select(character => (character, (char?)character))]);
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("json")]
    public void Half_a_surrogate_pair_is_replaced_in_text(string format) => Assert.Equal(["a\uFFFD"], SaveAndRead<string, string>(format, ["a\uD83D"]));

    [Theory]
    [MemberData(nameof(Formats))]
    public void A_column_keeps_its_name_in_a_derived_record(string format)
    {
        Child[] rows = [new(1, 2) { Size = 3 }];
        ReadsBack(format, rows);
        Assert.Equal([new Stored(1, 2, 3)], SaveAndRead<Child, Stored>(format, rows));
    }

    // System.Text.Json refuses to write such a type.
    [Theory]
    [InlineData("csv")]
    [InlineData("parquet")]
    public void A_name_is_not_lent_to_a_member_that_differs_only_in_case(string format) => ReadsBack(format, [new Twins(1, 2)]);

    [Theory]
    [MemberData(nameof(Formats))]
    public void Rows_typed_as_an_interface_keep_the_members_that_it_inherits(string format) =>
        Assert.Equal([new Product("pen", 2)], SaveAndRead<IPriced, Product>(format, [new Product("pen", 2)]));

    private void ReadsBack<T>(string format, T[] rows) => Assert.Equal(rows, SaveAndRead<T, T>(format, rows));

    private TRead[] SaveAndRead<T, TRead>(string format, T[] rows)
    {
        var (path, query) = (folder.PathOf(Guid.NewGuid().ToString()), rdd.Parallelize(rows, 1));
        switch (format)
        {
            case "csv":
                query.SaveAsCsvFile(path);
                return rdd.CsvFile<TRead>(path).Collect();
            case "json":
                query.SaveAsJsonFile(path);
                return rdd.JsonFile<TRead>(path).Collect();
            default:
                query.SaveAsParquetFile(path);
                return rdd.ParquetFile<TRead>(path).Collect();
        }
    }

    private sealed record Product(string Name, int Price) : IPriced;

    private abstract record Parent([ColumnName("key")] int Id, int Count)
    {
        [ColumnName("bytes")]
        public abstract int Size { get; init; }
    }

    private sealed record Child(int Id, [ColumnName("amount")] int Count) : Parent(Id, Count)
    {
        public override int Size { get; init; }
    }

    private sealed record Stored(int Key, int Amount, int Bytes);

    private sealed record Twins([ColumnName("other")] int Id, int ID);
}
