using RddLinq.Tests.Linq.Chains;

namespace RddLinq.Tests.Memory;

/// <summary>A join that is too large to hold works out of order, and still fails only where LINQ does.</summary>
public sealed class DividedJoinFailureTests : RuntimeTest
{
    private const int Rows = 3000;

    private int calls;

    /// <summary>With one key, the table is joined a slice at a time.</summary>
    public static TheoryData<int> KeyCounts => [Rows, 1];

    [Theory]
    [MemberData(nameof(KeyCounts))]
    public void A_condition_between_the_sides_fails_in_its_place(int keys)
    {
        // Row 7 fails on its way to its partner; with one key, the rows before it would fail only past theirs.
        Func<IQueryable<long>, IQueryable<Item>, IQueryable<long>>[] queries =
        [
            (xs, ys) => xs.Where(x => ys.Any(y => y.Id % keys == x % keys && Trips(x, y) == x * 200)),
            (xs, ys) => from x in xs
                        join y in ys on x % keys equals y.Id % keys into own
                        from y in own.Where(y => Trips(x, y) == x * 200).DefaultIfEmpty()
                        select y == null ? -1 : y.Id,
        ];
        foreach (var query in queries)
        {
            Assert.Null(Compare((xs, ys) => query(xs, ys).Take(1)).Error);
            Assert.IsType<FormatException>(Compare((xs, ys) => query(xs, ys).Count()).Error);
            Assert.All(Enumerable.Range(5, 4), count => Compare((xs, ys) => query(xs, ys).Take(count)));
            Compare((xs, ys) => query(xs.Where(x => x != 7), ys));
        }
    }

    [Fact]
    public void A_condition_that_fails_for_every_pair_is_not_tried_on_them_all()
    {
        var rdd = Context(Tight);
        var items = Holders.Items(rdd);

        Assert.Throws<FormatException>(() => rdd.Range(0, Holders.RowCount).Where(x => items.Any(y => y.Id == x && FailsAtFirst(x + y.Id, int.MaxValue))).ToList());

        Assert.InRange(calls, 1, Holders.RowCount / 8);
    }

    [Fact]
    public void A_condition_that_fails_once_is_retried()
    {
        var rdd = Context(Tight, attempts: 2);
        var items = Holders.Items(rdd);

        Assert.Equal(Rows, rdd.Range(0, Rows).Where(x => items.Any(y => y.Id == x && FailsAtFirst(x + y.Id, 1))).ToList().Count);
        Assert.True(BytesSpilled(rdd) > 0);
    }

    [Theory]
    [MemberData(nameof(KeyCounts))]
    public void A_large_subquery_fails_only_for_a_row_that_searches_as_far_as_the_failure(int keys)
    {
        Func<IQueryable<long>, IQueryable<Item>, IQueryable<long>>[] searches =
        [
            (xs, ys) => xs.Where(x => ys.Any(y => y.Id % keys == x * 200 % keys && y.Id >= x * 200)),
            (xs, ys) => xs.Where(x => x == 13 || ys.Any(y => y.Id == x * 200)),
            (xs, ys) => xs.Select(x => ys.First(y => y.Id % keys == x * 200 % keys && y.Id >= x * 200).Key),
        ];
        foreach (var search in searches)
        {
            Assert.Null(Compare((xs, ys) => search(xs.Where(x => x < 13), FailingLate(ys))).Error);
            Assert.Null(Compare((xs, ys) => search(xs, FailingLate(ys)).Take(13)).Error);
            Assert.IsType<FormatException>(Compare((xs, ys) => search(xs, FailingLate(ys)).Count()).Error);
            Compare((xs, ys) => search(xs, FailingLate(ys)).Take(14));
        }
    }

    [Theory]
    [MemberData(nameof(KeyCounts))]
    public void A_large_nested_loop_gives_the_partners_of_its_first_row_before_it_fails(int keys)
    {
        IQueryable<long> Pairs(IQueryable<long> xs, IQueryable<Item> ys) => from x in xs from y in ys where x % keys == y.Id % keys select y.Id;
        var partners = keys == 1 ? 2500 : 1;

        Assert.Null(Compare((xs, ys) => Pairs(xs.Where(x => x > 8), FailingLate(ys)).Take(partners)).Error);
        Assert.Null(Compare((xs, ys) => Pairs(xs.Where(x => x < 0), FailingLate(ys))).Error);
        Assert.IsType<FormatException>(Compare((xs, ys) => Pairs(xs, FailingLate(ys)).Take(partners + 1)).Error);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_divided_join_gives_the_rows_before_a_failure_of_its_outer_side(int attempts)
    {
        var rdd = Context(Tight, attempts: attempts);
        var stream = Enumerable.Range(0, 3000).Select(x => x == 1500 ? throw new FormatException() : (long)x).Where(x => x >= 0);
        IQueryable<long>[] outers = [rdd.Range(0, 3000, partitions: 5).Filter(x => x != 1500 ? true : throw new FormatException()), rdd.Parallelize(stream)];

        foreach (var joined in outers.Select(outer => outer.Join(Holders.Items(rdd), x => x, item => item.Id, (_, item) => item)))
        {
            Assert.Equal(Enumerable.Range(0, 1500).Select(id => Item.At(id)), joined.Take(1500).Collect());
            Assert.True(joined.Any(item => item.Id == 1499));
            Assert.Throws<FormatException>(() => joined.Take(1501).Collect());
            Assert.Throws<FormatException>(() => joined.Count());
        }

        Assert.True(BytesSpilled(rdd) > 0);
        AssertNothingLeft(rdd);
    }

    private static IQueryable<Item> FailingLate(IQueryable<Item> items) => items.Where(item => IsSound(item));

    private static bool IsSound(Item item) => item.Id != 2500 ? true : throw new FormatException();

    private static long Trips(long x, Item y) => (x == 7 && y.Id == 7) || (x > 0 && y.Id == 2900) ? throw new FormatException() : y.Id;

    private bool FailsAtFirst(long value, int times) => Interlocked.Increment(ref calls) > times ? value >= 0 : throw new FormatException();

    /// <returns>What LINQ to Objects gives, once RddLinq has spilled and given the same.</returns>
    private Outcome Compare(Func<IQueryable<long>, IQueryable<Item>, object> query)
    {
        var rdd = Context(Tight);
        var expected = Outcome.Of(() => query(Enumerable.Sequence(0L, 14, 1).AsQueryable(), Enumerable.Range(0, Rows).Select(id => Item.At(id)).AsQueryable()));
        var actual = Outcome.Of(() => query(rdd.Range(0, 15, partitions: 3), rdd.Range(0, Rows).Select(id => Item.At(id))));
        Assert.True(expected.IsSameAs(actual), $"LINQ:    {expected}\nRddLinq: {actual}\n{actual.Error}");
        Assert.True(BytesSpilled(rdd) > 0);
        AssertNothingLeft(rdd);
        return expected;
    }
}
