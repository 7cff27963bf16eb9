namespace RddLinq.Tests.Linq.Optimizer;

/// <summary>Joins that change places must not meet a failure that LINQ's order keeps from it.</summary>
public sealed class ReorderedJoinTests : LinqTest
{
    private static readonly int[] ZeroFirst = [0, 1, 2, 3], ZeroLast = [3, 1, 2, 0];
    private static readonly Product[] Low = Products(0, 300), High = Products(1000, 200), Few = Products(0, 12);

    [Fact]
    public void A_nested_loop_that_stops_early_does_not_reach_a_later_failure()
    {
        Agrees(open =>
        {
            var inner = open.Rows(ZeroLast).Select(y => 6 / y);
            return (from x in open.Rows(6, 2) from y in inner where x == y select x).First();
        });
    }

    [Fact]
    public void Reordered_joins_do_not_fail_in_an_input_that_linq_never_reaches()
    {
        var (evens, odds) = (Enumerable.Range(0, 5000).Select(i => i * 2).ToArray(), Enumerable.Range(0, 5000).Select(i => (i * 2) + 1).ToArray());
        Agrees(open => (
            from a in open.Rows(evens)
            join b in open.Rows(odds) on a equals b
            join c in open.Rows(ZeroFirst).Select(c => 6 / c) on b equals c
            select a).Count());
    }

    [Fact]
    public void A_sequence_that_linq_never_enumerates_may_throw()
    {
        var broken = Lazily(ZeroFirst.Select(x => 6 / x));
        int[] negative = [.. Enumerable.Range(-200_000, 200_000)];
        Agrees(open => (
            from a in open.Rows(Enumerable.Range(0, 3_000_000))
            join b in negative on a equals b
            join c in open.Rows(broken).Where(c => c == 2) on a equals c
            select a).Count());
    }

    [Fact]
    public void A_null_row_does_not_fail_a_key_whose_earlier_condition_matches_nothing()
    {
        Product[] withNull = [.. Few, null];
        int Count(Opener open, Product[] second) =>
            (from a in open.Rows(Low) from b in second from c in withNull from d in Few where a.Id == b.Id && c.Id == d.Id && d.Id == a.Id select a).Count();

        Agrees(open => Count(open, High));
        Agrees(open => (from a in open.Rows(Few) from b in High from c in withNull where a.Id > b.Id && a.Id == c.Id select a).Count());
        BothThrow<NullReferenceException>(open => Count(open, Low));
    }

    [Fact]
    public void Nested_loops_after_a_condition_that_matches_nothing_are_not_read() => Agrees(open =>
    {
        var broken = open.Rows(ZeroLast).Select(x => 6 / x);
        return (from a in open.Rows(Low) from b in High where a.Id == b.Id from c in Few from d in broken where c.Id == d && d == a.Id select a).Count();
    });

    [Fact]
    public void A_null_row_past_an_early_exit_does_not_fail_a_key()
    {
        Product[] withNull = [.. Low, null];
        Agrees(open => (from a in open.Rows(Low) from b in Few from c in withNull where a.Id == c.Id && b.Id == c.Id select a).First());
    }

    private static Product[] Products(int first, int count) => [.. Enumerable.Range(first, count).Select(id => new Product(id, "kind"))];
}
