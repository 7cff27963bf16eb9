using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Numerics;
using CsCheck;
using RddLinq.Execution.Serialization;

namespace RddLinq.Execution.Tests.Serialization;

public class RowCodecTests
{
    [Fact]
    public void Random_rows_come_back_equal() =>
        Gen.Select(Gen.Int, Gen.String.Null(), Gen.Decimal, Gen.DateTime, Gen.Double.Nullable())
            .Select((id, name, balance, born, score) => new { Person = new Person(id, name, balance, born), Pair = (name, score) })
            .Array
            .SampleSeeded(100, rows => Assert.Equal(rows, Trip.Rows(rows)));

    [Fact]
    public void Flat_rows_are_their_memory()
    {
        (long, double)[] rows = [.. Enumerable.Range(0, 10_000).Select(i => ((long)i, i / 3.0))];
        Assert.Equal(16 * rows.Length, Trip.Encode(rows, new ByNamePolicy()).Length);
        Assert.Equal(rows, Trip.Rows(rows));
    }

    [Fact]
    public void Strings_are_exact()
    {
        string?[] rows = [null, "", "plain", "é", "\ud800", "a\udfffb\0", new('x', 32_763), new('x', 32_764), new('x', 100_000), new string('x', 20_000) + "€"];
        Assert.Equal(rows, Trip.Rows(rows));
    }

    [Fact]
    public void Kind_and_scale_survive()
    {
        var back = Trip.Of(new Person(1, "a", 1.500m, new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Local)));
        Assert.Equal(3, back.Balance.Scale);
        Assert.Equal(DateTimeKind.Local, back.Born.Kind);
    }

    [Fact]
    public void Constructors_do_not_run() => Assert.Equal(6, Trip.Of(new Doubler(3)).Value);

    [Fact]
    public void Runtime_types_survive()
    {
        Assert.Equal(new Circle("c", 2), Trip.Of<Shape>(new Circle("c", 2)));
        object?[] rows =
        [
            1, 1L, "s", null, DayOfWeek.Friday, (1, "x"), new Circle("c", 1), new { A = 1 }, new[] { 1, 2 },
            BigInteger.Pow(7, 99), new Uri("file:///a"), new Version(1, 2),
        ];
        Assert.Equal(rows, Trip.Rows(rows));
        Assert.IsType<string[]>(Trip.Of<object[]>(new[] { "a" }));
    }

    [Fact]
    public void Structs_with_references_survive()
    {
        var names = default(ThreeNames);
        (names[0], names[1], names[2]) = ("a", "b", "c");
        var back = Trip.Of((Names: names, Some: ((string, int)?)("x", 1), None: ((string, int)?)null, Memory: "text".AsMemory(1)));
        Assert.Equal(["a", "b", "c"], [back.Names[0], back.Names[1], back.Names[2]]);
        Assert.Equal(("x", 1), back.Some);
        Assert.Null(back.None);
        Assert.Equal("ext", back.Memory.ToString());
    }

    [Fact]
    public void Arrays_keep_their_dimensions()
    {
        Assert.Equal(new[,] { { "a", "b" }, { "c", null } }, Trip.Of(new[,] { { "a", "b" }, { "c", null } }));
        var shifted = Array.CreateInstance(typeof(int), [2, 2], [5, -1]);
        shifted.SetValue(7, 6, 0);
        Assert.Equal(7, Trip.Of(shifted).GetValue(6, 0));
    }

    [Fact]
    public void Ordered_collections_keep_their_order()
    {
        int[] items = [3, 1, 2];
        IEnumerable<int>[] rows =
        [
            items.ToList(), new Queue<int>(items), new Stack<int>(items), new LinkedList<int>(items), new SortedSet<int>(items), items.ToHashSet(),
            items.ToImmutableArray(), items.ToImmutableList(), items.ToImmutableSortedSet(), new ConcurrentQueue<int>(items), items.AsReadOnly(),
            items.GroupBy(item => item % 2).First(),
        ];
        foreach (var (row, back) in rows.Zip(Trip.Rows(rows)))
        {
            Assert.IsType(row.GetType(), back);
            Assert.Equal(row.ToArray(), back.ToArray());
        }
    }

    [Fact]
    public void Hash_collections_keep_their_comparers()
    {
        var comparer = StringComparer.OrdinalIgnoreCase;
        var map = new Dictionary<string, int>(comparer) { ["a"] = 1, ["b"] = 2 };
        IReadOnlyDictionary<string, int>[] maps =
        [
            map, new ConcurrentDictionary<string, int>(map, comparer), new OrderedDictionary<string, int>(map, comparer),
            map.ToImmutableDictionary(comparer), map.ToFrozenDictionary(comparer), new Inventory("me") { ["b"] = 2 },
        ];
        Assert.All(Trip.Rows(maps), back => Assert.Equal(2, back["B"]));
        IReadOnlySet<string>[] sets = [map.Keys.ToHashSet(comparer), map.Keys.ToImmutableHashSet(comparer), map.Keys.ToFrozenSet(comparer)];
        Assert.All(Trip.Rows(sets), back => Assert.True(back.Contains("A")));
        Assert.Same(comparer, Trip.Of(map).Comparer);
        Assert.Equal("me", Trip.Of(new Inventory("me")).Owner);
        Assert.Equal(["a", "A"], Trip.Of(new[] { "a", "b", "A" }.ToLookup(word => word, comparer))["A"]);
        Assert.Equal(1, Trip.Of(new Hashtable(comparer) { ["a"] = 1 })["A"]);
        Assert.Equal(1, Trip.Of(Hashtable.Synchronized(new Hashtable(comparer) { ["a"] = 1 }))["A"]);
    }

    [Fact]
    public void Keys_with_identity_are_hashed_again()
    {
        var key = new Node();
        var back = Trip.Of((Key: key, Map: new Dictionary<Node, int> { [key] = 5 }));
        Assert.Equal(5, back.Map[back.Key]);
    }

    [Fact]
    public void A_key_that_holds_its_set_is_whole_before_it_is_hashed()
    {
        var member = new Member { Name = "m" };
        member.Club.Add(member);
        var back = Trip.Of(member);
        Assert.Contains(back, back.Club);
    }

    [Fact]
    public void Sharing_and_cycles_survive_inside_a_row_only()
    {
        var node = new Node();
        node.Next = node;
        var back = Trip.Rows([(node, node), (node, node)]);
        Assert.Same(back[0].Item1, back[0].Item2);
        Assert.Same(back[0].Item1, back[0].Item1.Next);
        Assert.NotSame(back[0].Item1, back[1].Item1);

        var many = Enumerable.Range(0, 100).Select(_ => new Node()).ToArray();
        var twice = Trip.Of(many.Concat(many).ToArray());
        Assert.Equal(twice[..100], twice[100..]);
        Assert.Equal(100, twice.Distinct().Count());
    }

    [Fact]
    public void A_long_chain_does_not_overflow_the_stack()
    {
        Node? head = null;
        for (var i = 0; i < 100_000; i++)
        {
            head = new Node { Value = i, Next = head, Tag = i < 200 ? new HashSet<Shape> { new($"s{i}") } : null };
        }

        var expected = 100_000;
        for (var node = Trip.Of(head); node is not null; node = node.Next)
        {
            Assert.Equal(--expected, node.Value);
            Assert.True(expected >= 200 || ((HashSet<Shape>)node.Tag!).Contains(new Shape($"s{expected}")));
        }

        Assert.Equal(0, expected);
    }

    [Fact]
    public void Constant_singletons_stay_themselves()
    {
        object[] rows = [DBNull.Value, Suit.Spades, Suit.Hearts, EqualityComparer<int>.Default, Comparer<string>.Default, StringComparer.Ordinal, ImmutableList<int>.Empty];
        Assert.All(rows.Zip(Trip.Rows(rows)), pair => Assert.Same(pair.First, pair.Second));
    }

    [Fact]
    public void A_refusal_names_the_type_and_the_path()
    {
        var error = Assert.Throws<NotSupportedException>(() => Trip.Of(new Job("j", [new Step(null), new Step(x => x)])));
        Assert.Equal("Func<int, int> cannot be serialized: it is a delegate. It was found at Job.Steps[1].Callback.", error.Message);
    }

    [Fact]
    public void Resources_are_refused()
    {
        object[] values =
        [
            new MemoryStream(), new TaskCompletionSource().Task, new Finalized(), new Native(1, 2), new nint[1], new List<nint>(),
            typeof(int), new SemaphoreSlim(1), (1, (nint)2), new System.Xml.Linq.XElement("a"),
        ];
        Assert.All(values, value => Assert.Contains("Node.Tag", Assert.Throws<NotSupportedException>(() => Trip.Of(new Node { Tag = value })).Message));
        Assert.Contains("Item2", Assert.Throws<NotSupportedException>(() => Trip.Of((1, (nint)2))).Message);
    }

    [Fact]
    public void Cut_or_surplus_bytes_are_an_error()
    {
        var policy = new ByNamePolicy();
        var bytes = Trip.Encode([new Job("job", [new Step(null)])], policy);
        for (var length = 0; length < bytes.Length; length++)
        {
            Assert.Throws<InvalidDataException>(() => RowCodec.Decode<Job>(bytes.AsMemory(0, length), new Job[1], policy));
        }

        Assert.Throws<InvalidDataException>(() => RowCodec.Decode<Job>(bytes, [], policy));
    }

    [Fact]
    public void A_policy_can_ship_a_closure_that_calls_itself()
    {
        Func<int, int>? factorial = null;
        factorial = n => n <= 1 ? 1 : n * factorial!(n - 1);
        var back = Trip.Of((First: factorial, Second: factorial), new DelegatePolicy());
        factorial = null;
        Assert.Same(back.First, back.Second);
        Assert.Equal(120, back.First(5));
    }

    [Fact]
    public void A_copy_shares_only_what_cannot_change()
    {
        var person = new Person(1, "a", 1, default);
        var order = Comparer<int>.Create((x, y) => y - x);
        var copy = RowCodec.Copy((Tally: Tally.Zero, Person: person, Set: new SortedSet<int>(order) { 1 }));
        copy.Tally.Items.Add(1);
        copy.Set.Add(2);
        Assert.Empty(Tally.Zero.Items);
        Assert.Same(person, copy.Person);
        Assert.Equal([2, 1], copy.Set);
        Assert.Same(person, RowCodec.Copy(person));
        Assert.Contains("MemoryStream cannot be copied", Assert.Throws<NotSupportedException>(() => RowCodec.Copy(new Node { Tag = new MemoryStream() })).Message);
    }

    private sealed class Member
    {
        public HashSet<Member> Club { get; } = [];

        public required string Name { get; init; }

        public override bool Equals(object? obj) => obj is Member other && other.Name == Name;

        public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);
    }

    private sealed class DelegatePolicy : ByNamePolicy
    {
        public override void Write(RowWriter writer, object value)
        {
            var function = (Delegate)value;
            writer.WriteType(function.GetType());
            writer.Write(function.Method.MetadataToken);
            writer.WriteUnfinished(function.Target);
        }

        public override object Read(RowReader reader)
        {
            var type = reader.ReadType();
            var method = (System.Reflection.MethodInfo)GetType().Module.ResolveMethod(reader.Read<int>())!;
            return method.CreateDelegate(type, reader.ReadUnfinished());
        }

        protected override bool Claims(Type type) => type.IsSubclassOf(typeof(Delegate));
    }
}
