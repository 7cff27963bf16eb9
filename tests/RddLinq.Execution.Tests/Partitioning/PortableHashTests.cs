using CsCheck;
using RddLinq.Execution.Partitioning;
using RddLinq.Execution.Tests.Serialization;

namespace RddLinq.Execution.Tests.Partitioning;

public class PortableHashTests
{
    [Theory]
    [InlineData(null, 0)]
    [InlineData(-1, -1)]
    [InlineData((short)-5, -5)]
    [InlineData(-1L, 0)]
    [InlineData(4294967296L, 1)]
    [InlineData(10000000000L, 1410065410)]
    [InlineData('a', 97)]
    [InlineData(true, 1231)]
    [InlineData(false, 1237)]
    [InlineData(1f, 1065353216)]
    [InlineData(float.NaN, 0x7FC00000)]
    [InlineData(1.0, 1072693248)]
    [InlineData(double.NaN, 2146959360)]
    [InlineData("", 0)]
    [InlineData("hello", 99162322)]
    [InlineData("polygenelubricants", int.MinValue)]
    [InlineData("\U0001F600", 1772899)]
    [InlineData(DayOfWeek.Friday, 5)]
    public void Single_values_hash_as_in_Java(object? key, int expected) => Assert.Equal(expected, Hash(key));

    [Fact]
    public void Pairs_hash_as_in_Spark_4()
    {
        Assert.Equal(1316541600, Hash((1, 2)));
        Assert.Equal(-1734940110, Hash(("a", 1)));
        Assert.Equal(1632964137, Hash((-1L, 2.0)));
        Assert.Equal(1632964137, Hash<(object, double?)>((-1L, 2.0)));
        Assert.Equal(-737015216, Hash<(string?, int?)>((null, null)));
    }

    [Fact]
    public void Types_that_compare_their_fields_hash_as_tuples()
    {
        var expected = Hash(("a", 1));
        Assert.Equal(expected, Hash(Tuple.Create("a", 1)));
        Assert.Equal(expected, Hash(KeyValuePair.Create("a", 1)));
        Assert.Equal(expected, Hash(new { Name = "a", Id = 1 }));
        Assert.Equal(expected, Hash(new Point("a", 1)));
        Assert.Equal(expected, Hash(new Circle("a", 1)));
        Assert.Equal(expected, Hash<Shape>(new Circle("a", 1)));
        Assert.Equal(expected, Hash<object>(new Circle("a", 1)));
        Assert.Equal(Hash((1, (2, 0))), Hash(new Chain(1, new Chain(2, null))));
        Assert.NotEqual(Hash((1, 2, 3, 4, 5, 6, 7, 8, 9)), Hash((1, 2, 3, 4, 5, 6, 7, 8, 10)));
    }

    [Fact]
    public void Equal_keys_meet()
    {
        var noon = new DateTime(2024, 5, 1, 12, 0, 0, DateTimeKind.Utc);
        Meet(0.0, -0.0);
        Meet(0f, -0f);
        Meet(double.NaN, BitConverter.Int64BitsToDouble(0x7FF0000000000001));
        Meet(1.0m, 1.0000000000000000000000000000m);
        Meet(0m, decimal.Negate(0.00m));
        Meet(noon, DateTime.SpecifyKind(noon, DateTimeKind.Local));
        Meet(new DateTimeOffset(noon), new DateTimeOffset(noon).ToOffset(TimeSpan.FromHours(2)));
        Meet<object>(new Uri("file:///a"), new Uri("file:///a"));
        Gen.Int.SampleSeeded(100, cents => Meet(cents / 100m, cents / 100m * 1.000000000000000m));
    }

    [Fact]
    public void Round_values_spread_over_partitions()
    {
        Spread(i => DateTime.UnixEpoch.AddDays(i));
        Spread(i => TimeSpan.FromHours(i));
        Spread(i => i / 4m);
        Spread(i => new Guid(i, 0, 0, new byte[8]));
    }

    [Fact]
    public void Other_kinds_of_equality_have_no_portable_hash()
    {
        Assert.Null(PortableHash.For<Node>());
        Assert.Null(PortableHash.For<int[]>());
        Assert.Null(PortableHash.For<Uri>());
        Assert.Null(PortableHash.For<Job>());
        Assert.Null(PortableHash.For<Caseless>());
        Assert.Null(PortableHash.For<Tagged>());
        Assert.Null(PortableHash.For<(int, Caseless)?>());
        Assert.Null(PortableHash.For<IEquatable<string>>());
    }

    private static int Hash<K>(K key) => PortableHash.For<K>()!(key);

    private static void Meet<K>(K first, K second)
    {
        Assert.True(EqualityComparer<K>.Default.Equals(first, second));
        Assert.Equal(Hash(first), Hash(second));
        Assert.Equal(Hash((first, 1)), Hash((second, 1)));
    }

    private static void Spread<K>(Func<int, K> key)
    {
        var sizes = Enumerable.Range(0, 8000).CountBy(i => Hash(key(i)) & 7).ToList();
        Assert.Equal(8, sizes.Count);
        Assert.All(sizes, size => Assert.InRange(size.Value, 400, 2000));
    }

    private readonly record struct Point(string Name, int Id);

    private sealed record Chain(int Value, Chain? Next);

    private record Caseless(string Text)
    {
        public virtual bool Equals(Caseless? other) => string.Equals(Text, other?.Text, StringComparison.OrdinalIgnoreCase);

        public override int GetHashCode() => Text.GetHashCode(StringComparison.OrdinalIgnoreCase);
    }

    private sealed record Tagged(string Text, int Tag) : Caseless(Text);
}
