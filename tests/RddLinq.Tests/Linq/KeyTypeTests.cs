using System.Runtime.InteropServices;

namespace RddLinq.Tests.Linq;

/// <summary>The engine hashes and orders many types by code of its own, which must agree with theirs at the edges.</summary>
public sealed class KeyTypeTests : LinqTest
{
    private static readonly DateTime Noon = new(2024, 1, 2, 12, 0, 0, DateTimeKind.Utc);

    private enum Wide : ulong
    {
        Low = 1,
        High = ulong.MaxValue,
    }

    private enum Signed : sbyte
    {
        Negative = -1,
        Positive = 1,
    }

    [Fact]
    public void Integers()
    {
        Check(int.MinValue, int.MaxValue, 0, -1);
        Check(long.MinValue, long.MaxValue, 0, -1, 1L << 32);
        Check(ulong.MaxValue, 0UL, 1UL << 63);
        Check(uint.MaxValue, 0U, 1U << 31);
        Check<sbyte>(-128, 127, 0);
        Check<long?>(null, long.MinValue, 0);
        Check('\uffff', 'a', '\0');
        Check<bool?>(true, null, false);
    }

    [Fact]
    public void Enums()
    {
        Check(Wide.High, Wide.Low);
        Check<Signed?>(Signed.Positive, null, Signed.Negative, 0);
    }

    [Fact]
    public void Fractions()
    {
        Check(0.0, double.NaN, -0.0, double.NegativeInfinity, double.Epsilon, -double.Epsilon, -double.NaN);
        Check<float?>(-0f, null, float.NaN, 0f, float.MinValue);
        Check(1.0m, 1.00m, 1.00001m, decimal.MaxValue, decimal.MinValue, 9.1e14m, -0.0m, 0m, -0.00001m);
    }

    [Fact]
    public void Times()
    {
        Check(Noon, DateTime.SpecifyKind(Noon, DateTimeKind.Unspecified), DateTime.MaxValue, DateTime.MinValue);
        Check(new DateTimeOffset(Noon), new DateTimeOffset(Noon).ToOffset(TimeSpan.FromHours(2)), DateTimeOffset.MinValue);
        Check(TimeSpan.MinValue, TimeSpan.MaxValue, TimeSpan.Zero);
        Check(DateOnly.MaxValue, DateOnly.MinValue);
    }

    [Fact]
    public void Text()
    {
        string[] words = ["", null, "\0", "a", "a\0", "A", "\u00ff", "\u0100a", "\u00ffb", "abcdefgh", "abcdefghi", "abcdefghj", "\ud800", new('x', 40), new string('x', 39) + "y"];
        Check(words);
        Agrees(open => open.Rows(Repeated(words)).OrderByDescending(row => row.Key, StringComparer.Ordinal).Select(row => row.Id));
    }

    [Fact]
    public void Composites()
    {
        Check((0.0, "a"), (-0.0, "a"), (double.NaN, null), (double.NaN, ""));
        Check((1, 1, 1, 1, 1, 1, 1, 2, 0), (1, 1, 1, 1, 1, 1, 1, 1, 3));
        Check(new Version(1, 2), null, new Version(1, 2), new Version(1, 10));
        Check<object>(2, null, 1, 2);
    }

    [Fact]
    public void Contains_needs_no_hash_code_of_a_type_with_its_own_equality()
    {
        List<Near> known = [.. Enumerable.Range(0, 50).Select(value => new Near(value))];
        Agrees(open => open.Rows(3.001, 70).Where(value => known.Contains(new Near(value))));
        Agrees(open => open.Rows(known) is var query ? open.Rows(new Near(3.001), new Near(70)).Where(near => query.Contains(near)).Count() : 0);
        Agrees(open => open.Rows(new Near(3.001), new Near(70)).Count(near => known.Contains(near)));
    }

    [Fact]
    public void Contains_asks_a_set_that_is_the_source()
    {
        HashSet<string> words = new(StringComparer.OrdinalIgnoreCase) { "Fig" };
        Agrees(open => open.Rows(words).Contains("FIG"));
        Agrees(open => open.Rows(words).Contains("plum"));
        Agrees(open => open.Rows(words).Contains("FIG", null));
        Agrees(open => open.Rows(words).Where(word => word != "").Contains("FIG"));
    }

    [Fact]
    public void Fields_that_overlap_are_read_from_the_struct() => Agrees(open => open.Rows(258).Select(x => new Overlay { Low = 9, Whole = x }).Select(both => both.Low));

    private static Item<T>[] Repeated<T>(T[] keys) => [.. Enumerable.Range(0, 30 * keys.Length).Select(i => new Item<T>(i, keys[(i + (i / keys.Length)) % keys.Length]))];

    private void Check<T>(params T[] keys)
    {
        var rows = Repeated(keys);
        Agrees(open => open.Rows(rows).OrderByDescending(row => row.Key).Select(row => row.Id));
        Agrees(open => open.Rows(rows).GroupBy(row => row.Key).Select(g => g.Key + ":" + g.Sum(row => row.Id)));
        Agrees(open => open.Rows(keys).Join(rows, key => key, row => row.Key, (_, row) => row.Id));
        Agrees(open => new object[] { open.Rows(keys).Min(), open.Rows(keys).Max() });
    }

    [StructLayout(LayoutKind.Explicit)]
    private struct Overlay
    {
        [FieldOffset(0)]
        public int Whole;

        [FieldOffset(0)]
        public byte Low;
    }

    private sealed record Near(double Value)
    {
        public bool Equals(Near other) => Math.Abs(other.Value - Value) < 0.01;

        public override int GetHashCode() => Value.GetHashCode();
    }

    private sealed record Item<T>(int Id, T Key);
}
