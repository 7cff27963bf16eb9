using System.Collections;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using CsCheck;
using static RddLinq.Formats.Tests.ObjectFiles.Version1;

namespace RddLinq.Formats.Tests.ObjectFiles;

public sealed class ObjectFileTests : IDisposable
{
    private static readonly Gen<(string?, decimal, DateTimeOffset, double?, Guid)> RandomRow =
        Gen.Select(Gen.String.Null(), Gen.Decimal, Gen.DateTimeOffset, Gen.Double.Nullable(), Gen.Guid);

    private readonly ObjectFile file = new();

    public void Dispose() => file.Dispose();

    [Fact]
    public void The_file_of_version_1_is_still_read()
    {
        file.Bytes = File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "ObjectFiles", "Fixtures", "version-1.objects"));
        AssertAreVersion1Rows(file.Read<Order>());
    }

    [Theory]
    [InlineData(CompressionCodec.None)]
    [InlineData(CompressionCodec.Gzip)]
    [InlineData(CompressionCodec.Zlib)]
    [InlineData(CompressionCodec.Bzip2)]
    [InlineData(CompressionCodec.Zstd)]
    [InlineData(CompressionCodec.Snappy)]
    [InlineData(CompressionCodec.Lz4)]
    public void Every_kind_of_value_comes_back(CompressionCodec codec)
    {
        AssertAreVersion1Rows(file.Write(Rows(), codec).Read<Order>());
        string[] large = [new Random(1).GetString("abcdefgh", 1_200_000), "small"];
        Assert.Equal(large, file.Write(large, codec).Read<string>());
    }

    [Fact]
    public void Random_rows_come_back_at_any_block_size_and_parallelism() =>
        Gen.Select(RandomRow.List, Gen.Int[1, 3000], Gen.Int[1, 9]).SampleSeeded(100, sample =>
        {
            var (rows, blockSize, parallelism) = sample;
            Assert.Equal(rows, file.Write(rows, blockSize: blockSize).Read<(string?, decimal, DateTimeOffset, double?, Guid)>(parallelism));
        });

    [Fact]
    public void A_large_file_is_split_and_an_empty_one_is_a_partition()
    {
        var scan = file.Write(Enumerable.Range(0, 100_000)).Open<int>(4);
        Assert.Equal((4, 100_000), (scan.PartitionCount, scan.EstimatedRows));
        Assert.Equal(Enumerable.Range(0, 100_000), file.Read<int>(4));
        Assert.Equal(1, file.Write<int>([]).Open<int>(4).PartitionCount);
        Assert.Empty(file.Read<int>());
    }

    [Fact]
    public void Rows_are_their_fields_in_order_of_name_without_padding()
    {
        var bytes = file.Write([new Padded(Small: 1, Large: 2, Another: 3)]).Bytes;
        var shape = ": struct\n.Another: Byte\n.Large: Int64\n.Small: Byte"u8.ToArray();
        Assert.Equal([.. "RDDLQOBJ"u8, 1, 0, 0, 0], bytes[..12]);
        Assert.Equal(shape, bytes[34..(34 + shape.Length)]);
        Assert.Equal([3, 2, 0, 0, 0, 0, 0, 0, 0, 1], bytes[(56 + shape.Length)..^22]);
    }

    [Fact]
    public void Private_state_and_unusual_structs_come_back()
    {
        var pair = default(TwoNumbers);
        (pair[0], pair[1]) = (7, 8);
        var back = file.Trip((Basket: new Basket("me") { 1, 2 }, Pair: pair, Empty: new Nothing[3], Text: new StringBuilder("abc"), Slice: new[] { 1, 2, 3 }.AsMemory(1)));
        Assert.Equal("me", back.Basket.ToString());
        Assert.Equal([1, 2], back.Basket);
        Assert.Equal((7, 8, 3, "abc"), (back.Pair[0], back.Pair[1], back.Empty.Length, back.Text.ToString()));
        Assert.Equal([2, 3], back.Slice.ToArray());

        var links = file.Trip(new LinkedList<int>([1, 2]));
        links.Remove(links.First!);
        Assert.Equal([2], links);
    }

    [Fact]
    public void Comparers_come_back()
    {
        Assert.Equal(1, file.Trip(new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase) { ["a"] = 1 })["A"]);
        var swedish = StringComparer.Create(CultureInfo.GetCultureInfo("sv"), ignoreCase: true);
        Assert.Equal(swedish, file.Trip(new SortedSet<string>(swedish)).Comparer);
        var set = file.Trip(new SortedSet<Product>(new ByPrice()) { new("a", 2), new("b", 1) });
        Assert.False(set.Add(new Product("c", 1)));
    }

    [Fact]
    public void Collection_expressions_and_groups_come_back_by_their_interfaces()
    {
        var back = file.Trip<(IReadOnlyList<int> Many, IEnumerable<string> One, IGrouping<bool, int> Group)>(([1, 2], ["a"], Enumerable.Range(1, 5).GroupBy(i => i > 2).Last()));
        Assert.Equal([1, 2], back.Many);
        Assert.Equal(["a"], back.One);
        Assert.True(back.Group.Key);
        Assert.Equal([3, 4, 5], file.Trip(back.Group));
    }

    [Fact]
    public void Anonymous_rows_are_read_as_a_record_with_the_same_members() =>
        Assert.Equal([new Product("pen", 2m)], file.Write([new { Price = 2m, Name = "pen" }]).Read<Product>());

    [Fact]
    public void A_changed_shape_names_the_member()
    {
        Assert.Contains("Product.Price was saved as Double, but is now Decimal", file.Write([new { Name = "a", Price = 1.0 }]).ErrorAs<Product>());
        Assert.Contains("they lack Product.Price (Decimal)", file.Write([new { Name = "a" }]).ErrorAs<Product>());
        Assert.Contains("they have Product.Tax (Int32), which the type lacks", file.Write([new { Name = "a", Price = 1m, Tax = 1 }]).ErrorAs<Product>());
        Assert.Contains("long was saved as Int32", file.Write([1]).ErrorAs<long>());
    }

    [Fact]
    public void A_subclass_of_another_type_is_not_created() =>
        Assert.Contains("hold a Card where the requested type allows only a Voucher", file.Write<Payment>([new Card("visa", 1)]).ErrorAs<Voucher>());

    [Fact]
    public void An_object_member_holds_types_of_other_assemblies_only_if_they_are_listed()
    {
        file.Write<object>([new Product("pen", 1)]);
        Assert.Contains("KnownTypes", file.ErrorAs<object>());
        Assert.Equal([new Product("pen", 1)], file.Read<object>(1, new() { KnownTypes = [typeof(Product)] }));
    }

    [Fact]
    public void What_has_no_lasting_form_is_refused_by_name()
    {
        Assert.Equal(
            "Random cannot be saved in an object file: the fields of Random may change between versions of .NET. It was found at { Dice }.Dice.",
            Refusal(new { Dice = new Random() }));
        Assert.Contains("save a list", Refusal(Enumerable.Range(0, 3).Select(i => i)));
        Assert.Contains("in its member Span, the fields of Range may change", Refusal(new { Span = 1..2 }));
        Assert.Contains("it is a delegate", Refusal<Func<int>>(() => 1));
        Assert.Contains("fields of Range", Refusal(new List<Range?>()));
    }

    private static void AssertAreVersion1Rows(List<Order> rows)
    {
        var expected = Rows();
        Assert.Equal(expected.Select(Plain), rows.Select(Plain));
        Assert.Equal(expected[0].Lines, rows[0].Lines);
        Assert.Same(rows[0].Lines[0].Product, rows[0].Lines[1].Product);
        Assert.Equal(2, rows[0].Lines[0].Product.Price.Scale);
        Assert.Equal(Values(), rows[0].Extras);
        Assert.Equal(Values().Select(value => value?.ToString()), rows[0].Extras.Select(value => value?.ToString()));
        Assert.Equal(Collections().Select(items => items.GetType()), rows[1].Extras.Select(items => items!.GetType()));
        Assert.Equal(Collections().Select(Elements), rows[1].Extras.Cast<IEnumerable>().Select(Elements));
        Assert.Equal(expected[2].Extras, rows[2].Extras);

        static object Plain(Order order) => (order.Id, order.Status, order.Placed, order.Placed.Kind, order.Payment);

        static object[] Elements(IEnumerable items) => [.. items.Cast<object>()];
    }

    private string Refusal<T>(T row) => Assert.Throws<NotSupportedException>(() => file.Write([row])).Message;

    private struct Nothing;

    [InlineArray(2)]
    private struct TwoNumbers
    {
        private int first;
    }

    private sealed record Voucher(string Method);

    private sealed class Basket(string owner) : List<int>
    {
        public override string ToString() => owner;
    }

    private sealed class ByPrice : Comparer<Product>
    {
        public override int Compare(Product? x, Product? y) => x!.Price.CompareTo(y!.Price);
    }
}
