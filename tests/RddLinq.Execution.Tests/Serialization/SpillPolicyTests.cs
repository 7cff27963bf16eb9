using System.Collections.Immutable;
using System.Dynamic;
using System.Text.Json;
using System.Xml.Linq;
using RddLinq.Execution.Serialization;

namespace RddLinq.Execution.Tests.Serialization;

public class SpillPolicyTests
{
    private interface IKey;

    [Fact]
    public void What_the_codec_refuses_stays_in_memory()
    {
        object[] rows = [new MemoryStream(), new Func<int>(() => 1), typeof(int), new Native(1, 2), new Finalized(), StringComparer.CurrentCulture, DBNull.Value, Tally.Zero];
        Assert.All(rows.Zip(Trip.Rows(rows, new SpillPolicy(KeptTypes.None))), pair => Assert.Same(pair.First, pair.Second));
        Assert.Equal(((nint)5, "x"), Trip.Spilled(((nint)5, "x")));
    }

    [Fact]
    public void Framework_objects_spill_only_if_they_are_plain_data()
    {
        var policy = new SpillPolicy(KeptTypes.None);
        using var document = JsonDocument.Parse("[1]");
        object[] opaque = [new object(), new XElement("a"), new ExpandoObject(), document, new Lazy<int>(1)];
        Assert.All(opaque.Zip(Trip.Rows(opaque, policy)), pair => Assert.Same(pair.First, pair.Second));
        object[] data = [Tuple.Create(1), new Uri("file:///a"), new SortedDictionary<int, int> { [1] = 2 }, ImmutableQueue.Create(1, 2), new[] { 1 }.ToLookup(i => i)];
        Assert.All(data.Zip(Trip.Rows(data, policy)), pair => Assert.NotSame(pair.First, pair.Second));
        Assert.Equal(data, Trip.Rows(data, policy));
    }

    [Fact]
    public void Owned_rows_and_their_subclasses_are_kept()
    {
        var row = (Shape: (Shape)new Circle("c", 1), Person: new Person(1, "p", 0, default));
        var back = Trip.Spilled(row, KeptTypes.Of([typeof(Shape), typeof(string)], []));
        Assert.Same(row.Shape, back.Shape);
        Assert.NotSame(row.Person, back.Person);
        Assert.Equal(row, back);
    }

    [Theory]
    [InlineData(typeof((int, Node)), typeof(Node), true, true)]
    [InlineData(typeof(Job), typeof(List<Step>), true, true)]
    [InlineData(typeof(Job), typeof(Job), true, false)]
    [InlineData(typeof(Job), typeof(Step), false, false)]
    [InlineData(typeof((int, byte[])), typeof(byte[]), false, true)]
    [InlineData(typeof(byte[]), typeof(byte[]), true, true)]
    [InlineData(typeof(Dictionary<int, Doubler>), typeof(Doubler), true, true)]
    [InlineData(typeof(Dictionary<int, Doubler>), typeof(int[]), false, false)]
    [InlineData(typeof(object), typeof(Node), true, true)]
    [InlineData(typeof(object), typeof(Person), false, false)]
    [InlineData(typeof(object), typeof(string), false, false)]
    [InlineData(typeof(IKey), typeof(NodeKey), true, true)]
    [InlineData(typeof(IKey), typeof(NumberKey), true, false)]
    [InlineData(typeof(IKey), typeof(Doubler), false, false)]
    [InlineData(typeof(Shape), typeof(Circle), true, false)]
    [InlineData(typeof(Shape), typeof(Labelled), true, true)]
    public void Kept_types_follow_fields_and_elements(Type root, Type met, bool whenOwned, bool whenCompared)
    {
        Assert.Equal(whenOwned, KeptTypes.Of([root], []).Keeps(met));
        Assert.Equal(whenCompared, KeptTypes.Of([], [root]).Keeps(met));
    }

    [Fact]
    public void Plain_values_keep_nothing() => Assert.Same(KeptTypes.None, KeptTypes.Of([typeof(string), typeof((int, string))], [typeof(Person)]));

    [Fact]
    public void An_object_that_all_rows_share_is_listed_once()
    {
        var policy = new SpillPolicy(KeptTypes.Of([typeof(Node)], []));
        Trip.Rows([.. Enumerable.Repeat(new Node(), 1000)], policy);
        Assert.Equal(1, policy.HandleCount);
    }

    [Fact]
    public void Chunks_decode_on_other_threads_while_more_are_written()
    {
        var policy = new SpillPolicy(KeptTypes.Of([typeof(Node)], []));
        Parallel.For(0, 200, chunk =>
        {
            var rows = Enumerable.Range(0, 100).Select(i => (new Node(), (Shape)new Circle("c", chunk + i))).ToArray();
            Assert.Equal(rows, Trip.Rows(rows, policy));
        });
    }

    private sealed record NodeKey(Node Node) : IKey;

    private sealed record NumberKey(int Number) : IKey;

    private sealed record Labelled(Doubler Label) : Shape("labelled");
}
