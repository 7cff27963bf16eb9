namespace RddLinq.Tests.Linq;

/// <summary>What users of other query engines have reported, each with the result that LINQ to Objects gives.</summary>
public sealed class PitfallTests : LinqTest
{
    private int calls;

    [Fact]
    public void Contains_on_a_captured_array_works_although_it_binds_to_a_span()
    {
        int[] wanted = [2, 3];
        Assert.Equal([2, 3], Of(1, 2, 3).Where(x => wanted.Contains(x)));
        wanted = [.. Enumerable.Range(2, 100)];
        Assert.Equal([2, 3], Of(1, 2, 3).Where(x => wanted.Contains(x)));
    }

    [Fact]
    public void A_guarded_value_is_not_evaluated_early()
    {
        int? n = null;
        List<int> missing = null;
        Assert.Equal([1, 2], Of(1, 2).Where(x => n == null || x > n.Value));
        Assert.Equal([1, 2], Of(1, 2).Where(x => missing == null || (x > missing.Max() && missing.Any(y => y == x))));
    }

    [Fact]
    public void Calls_are_not_hoisted()
    {
        Assert.Equal(3, Of(1, 2, 3).Select(_ => Guid.NewGuid()).Distinct().Count());
        Assert.Equal(3, Of(1, 2, 3).Select(_ => new List<int>()).AsEnumerable().Distinct().Count());
    }

    [Fact]
    public void A_cached_plan_reads_its_variables_anew()
    {
        var k = 10;
        var query = Of(1).Select(x => x + k);
        Assert.Equal([11], query);
        k = 20;
        Assert.Equal([21], query);
    }

    [Fact]
    public void Indexes_count_across_partitions() => Assert.Equal([0, 1, 2], Of(5, 6, 7, 8).Where(x => x > 5).Select((_, i) => i));

    [Fact]
    public void Ten_thousand_chained_selects_do_not_overflow_the_stack() =>
        Assert.Equal([10_000], Enumerable.Range(0, 10_000).Aggregate(Of(0), (query, _) => query.Select(x => x + 1)));

    [Fact]
    public void A_filter_does_not_pass_a_limit() => Assert.Equal([2], Of(4, 1, 3, 2).Order().Take(2).Where(x => x > 1));

    [Fact]
    public void A_moved_predicate_does_not_throw() => Assert.Equal([2], Of(2).Join(Of(0, 2), x => x, y => y, (_, inner) => inner).Where(inner => 10 / inner == 5));

    [Fact]
    public void A_call_is_not_duplicated()
    {
        Assert.Equal([1, 2, 3], Of(1, 2, 3).Select(x => Counted(x)).Where(y => y > 0 && y < 99));
        Assert.Equal(3, calls);
    }

    [Fact]
    public void Ties_keep_their_order() => Assert.Equal(["b", "c", "a"], Of("b", "c", "a").OrderBy(s => s.Length).ThenByDescending(s => s.Length));

    [Fact]
    public void Aggregate_is_an_ordered_fold() => Assert.Equal(-8, Of(1, 2, 3, 4).Aggregate((a, b) => a - b));

    [Fact]
    public void The_first_duplicate_stays() => Assert.Equal(["a", "B"], Of("a", "B", "A", "b").Distinct(StringComparer.OrdinalIgnoreCase));

    [Fact]
    public void Null_is_a_group_but_joins_nothing()
    {
        var keys = Of(null, "a");
        Assert.Equal([null, "a"], keys.GroupBy(s => s).Select(g => g.Key));
        Assert.Equal(["aa"], keys.Join(keys, a => a, b => b, (a, b) => a + b));
    }

    [Fact]
    public void Keys_that_are_equal_need_not_have_equal_bits()
    {
        Assert.Equal([2, 2], Of(0.0, double.NaN, -0.0, BitConverter.Int64BitsToDouble(0x7FF8000000000123)).GroupBy(d => d).Select(g => g.Count()));
        Assert.Equal([2], Of(1.0m, 1.00m).GroupBy(d => d).Select(g => g.Count()));
    }

    [Fact]
    public async Task Many_callers_on_the_thread_pool_all_finish()
    {
        var rows = Enumerable.Range(0, 100).Select(i => i % 10).ToArray();
        var results = await Task.WhenAll(Enumerable.Range(0, 64).Select(_ => Task.Run(() => Rdd.Parallelize(rows, 4).Distinct().ToArray()))).WaitAsync(Patience);
        Assert.All(results, result => Assert.Equal(rows[..10], result));
    }

    private IQueryable<T> Of<T>(params T[] rows) => Rdd.Parallelize(rows, 2);

    private int Counted(int value)
    {
        Interlocked.Increment(ref calls);
        return value;
    }
}
