using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.Globalization;
using System.Net;
using System.Numerics;
using System.Text;

namespace RddLinq.Formats.Tests.ObjectFiles;

/// <summary>The rows of Fixtures/version-1.objects. The file is never written again, so these types and values must stay as they are.</summary>
internal static class Version1
{
    public static Order[] Rows()
    {
        var pen = new Product("pen \ud800 é", 1.50m);
        return
        [
            new(1, Status.Open, new DateTime(2024, 2, 29, 1, 2, 3, DateTimeKind.Local), [new(pen, 2), new(pen, null)], new Card("visa", 4242), [.. Values()]),
            new(-2, Status.Closed, new DateTime(1999, 1, 1), [], new Payment("cash"), [.. Collections()]),
            new(3, Status.Open, DateTime.UnixEpoch, [], null, [Enumerable.Range(0, 100).Aggregate((Link?)null, (next, i) => new Link(i, next))]),
        ];
    }

    public static object?[] Values() =>
    [
        null, true, 'x', (sbyte)-1, (byte)2, (short)-3, (ushort)4, 5, 6u, -7L, 8UL, 1.5f, double.NaN, "text", -1.230m, (Half)0.5, Int128.MinValue + 1,
        UInt128.MaxValue - 1, -BigInteger.Pow(10, 40), new Complex(1, -2), new Rune(0x1F600), new DateOnly(2024, 1, 2), new TimeOnly(3, 4), TimeSpan.FromTicks(-5),
        new DateTimeOffset(2024, 1, 2, 3, 4, 5, TimeSpan.FromMinutes(-210)), new Guid("00112233-4455-6677-8899-aabbccddeeff"), DayOfWeek.Friday, DBNull.Value,
        (1, "a", 3, 4, 5, 6, 7, 8.0, (int?)9), Tuple.Create("t", 1), KeyValuePair.Create("k", 2), new { Zeta = 1, Alpha = "anonymous" }, new Padded(1, 2, 3),
        new Uri("file:///a/b?c"), new Uri("../d", UriKind.Relative), new Version(1, 2, 3), IPAddress.IPv6Loopback, Currency.Euro,
    ];

    public static IEnumerable[] Collections()
    {
        string[] items = ["b", "a", "c"];
        var map = items.ToDictionary(item => item, item => (int)item[0], StringComparer.OrdinalIgnoreCase);
        return
        [
            items, new[,] { { 1, 2 }, { 3, 4 } }, items.ToList(), new Queue<string>(items), new Stack<string>(items), new LinkedList<string>(items),
            new Collection<string>(items), new ObservableCollection<string>(items), items.AsReadOnly(), items.ToImmutableArray(), items.ToImmutableList(),
            items.ToImmutableSortedSet(StringComparer.Ordinal), items.ToHashSet(), new SortedSet<string>(items, StringComparer.Create(CultureInfo.InvariantCulture, true)),
            map, new SortedList<string, int>(map), new SortedDictionary<string, int>(map), new OrderedDictionary<string, int>(map),
            new ConcurrentDictionary<int, string> { [1] = "a" }, ImmutableDictionary<int, string>.Empty.Add(1, "a"), ImmutableHashSet.Create(1),
            new Hashtable { ["a"] = 1 }, new BitArray([true, false, true]),
        ];
    }

    internal enum Status : short
    {
        Open,
        Closed,
    }

    internal sealed record Order(long Id, Status Status, DateTime Placed, List<Line> Lines, Payment? Payment, object?[] Extras);

    internal readonly record struct Line(Product Product, int? Quantity);

    internal sealed record Product(string Name, decimal Price);

    internal record Payment(string Method);

    internal sealed record Card(string Method, int LastDigits) : Payment(Method);

    internal sealed record Link(int Value, Link? Next);

    internal readonly record struct Padded(byte Small, long Large, byte Another);

    internal sealed class Currency(string code)
    {
        public static readonly Currency Euro = new("EUR");

        public string Code { get; } = code;
    }
}
