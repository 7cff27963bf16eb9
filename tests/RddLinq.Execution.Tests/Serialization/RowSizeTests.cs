using RddLinq.Execution.Serialization;

namespace RddLinq.Execution.Tests.Serialization;

public class RowSizeTests
{
    [Fact]
    public void Flat_rows_hold_nothing()
    {
        Assert.True(RowSize<(int, decimal?)>.IsFlat);
        Assert.False(RowSize<(int, string)>.IsFlat);
        Assert.Equal(0, Held((1, 2m)));
    }

    [Fact]
    public void Estimates_match_what_was_allocated()
    {
        Matches(() => (1, Text(10), Text(100)), 0);
        Matches(() => new Person(1, Text(7), 1, default), 0);
        Matches<object>(() => new Circle(Text(3), 1), 0);
        Matches<object>(() => (1L, Text(9)), 0);
        Matches(() => new long[1000], 0);
        Matches(() => Filled(new List<string>(5000), (list, i) => list.Add(Text(i % 50))), 0.2);
        Matches(() => Filled(new Dictionary<int, Person>(5000), (map, i) => map.Add(i, new Person(i, Text(20), 1, default))), 0.1);
        Matches(() => Filled(new LinkedList<string>(), (list, i) => list.AddLast(Text(20))), 0.1);
        Matches(() => Filled(new SortedSet<int>(), (set, i) => set.Add(i)), 0.1);
    }

    [Fact]
    public void Children_that_point_to_their_parent_are_counted_once() =>
        Matches(
            () =>
            {
                var parent = new Node();
                parent.Tag = Filled(new List<Node>(5000), (children, _) => children.Add(new Node { Next = parent }));
                return parent;
            },
            0.1);

    [Fact]
    public void An_endless_chain_is_cut_short()
    {
        var head = Enumerable.Range(0, 200_000).Aggregate(new Node(), (next, _) => new Node { Next = next });
        Assert.InRange(Held(head), 4000, 200_001 * 40);
    }

    [Fact]
    public void What_stays_in_memory_counts_nothing()
    {
        var row = (new Person(1, "name", 1, default), new MemoryStream(new byte[1000]), typeof(int));
        Assert.Equal(0, Held(row, KeptTypes.Of([typeof(Person)], [])));
        Assert.Equal(Held(row.Item1), Held(row));
    }

    [Fact]
    public void Measuring_allocates_nothing()
    {
        var rows = Enumerable.Range(0, 100).Select(i => (Text(i), new Person(i, "p", 1, default), new Job("j", [new Step(null)]))).ToArray();
        var total = rows.Sum(row => Held(row));
        long again = 0;
        Assert.Equal(0, Allocated(() => again = RowSize<(string, Person, Job)>.Held(rows, KeptTypes.None)));
        Assert.Equal(total, again);
    }

    private static long Held<T>(T row, KeptTypes? kept = null) => RowSize<T>.Held(in row, kept ?? KeptTypes.None);

    private static string Text(int length) => new('x', length);

    private static T Filled<T>(T collection, Action<T, int> add)
    {
        for (var i = 0; i < 5000; i++)
        {
            add(collection, i);
        }

        return collection;
    }

    private static void Matches<T>(Func<T> make, double tolerance)
    {
        var allocated = Allocated(make);
        Assert.InRange(Held(make()), allocated * (1 - tolerance), allocated * (1 + tolerance));
    }

    /// <summary>The least of several runs, since a first call, or a collection that another test sets off, may add to the thread's count.</summary>
    private static long Allocated<T>(Func<T> run) => Enumerable.Range(0, 5).Min(_ =>
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        run();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    });
}
