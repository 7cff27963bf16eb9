namespace RddLinq.Tests.Linq;

/// <summary>LINQ to Objects leaves out lambdas that an answer does not need. Each of these would throw for the zero.</summary>
public sealed class ShortcutTests : LinqTest
{
    private static readonly int[] ZeroFirst = [0, 1, 2, 3], ZeroLast = [3, 1, 2, 0], Others = [7, 8];

    [Fact]
    public void Selectors_do_not_run_for_rows_that_are_passed_over()
    {
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).Skip(1));
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).TakeLast(2));
        Agrees(open => open.Rows(Lazily(ZeroFirst)).Select(x => 6 / x).Last());
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).Any());
        BothThrow<DivideByZeroException>(open => open.Rows(ZeroFirst).Select(x => 6 / x).Count());
    }

    [Fact]
    public void Selectors_under_Concat_and_DefaultIfEmpty_are_passed_over_too()
    {
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).Prepend(9).ElementAt(2));
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).Concat(Others).ElementAt(5));
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).DefaultIfEmpty().ElementAt(1));
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).Concat(Others).Count());
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).Append(1).SkipLast(5));
        BothThrow<ArgumentOutOfRangeException>(open => open.Rows(ZeroFirst).Select(x => 6 / x).Prepend(9).ElementAt(8));
        BothThrow<DivideByZeroException>(open => open.Rows(ZeroLast).Select(x => 6 / x).Concat(Others).Skip(1).Where(x => x > 0));
    }

    [Fact]
    public void A_skip_past_a_take_reads_nothing()
    {
        Agrees(open => open.Rows(ZeroFirst).Where(x => 6 / x > 0).Take(2).Skip(2));
        Agrees(open => open.Rows(ZeroFirst).Where(x => 6 / x > 0).OrderBy(x => x).Take(2).Skip(3));
    }

    [Fact]
    public void Sort_keys_are_not_computed_to_count_or_to_search()
    {
        Agrees(open => open.Rows(ZeroFirst).OrderBy(x => 6 / x).Count());
        Agrees(open => open.Rows(ZeroFirst).OrderBy(x => 6 / x).Skip(1).Take(2).Count());
        Agrees(open => open.Rows(ZeroFirst).OrderBy(x => 6 / x).Distinct().Contains(2));
        Agrees(open =>
        {
            var sorted = open.Rows(ZeroFirst).OrderBy(x => 6 / x);
            return sorted.Concat(sorted).Count();
        });
    }

    [Fact]
    public void Sort_keys_are_not_computed_if_no_row_is_left()
    {
        Agrees(open => open.Rows(ZeroLast).OrderBy(x => 6 / x).Skip(4));
        Agrees(open => open.Rows(ZeroLast).OrderBy(x => 6 / x).Take(2..^2));
        Agrees(open => open.Rows(ZeroLast).Select(x => 6 / x).Order().SkipLast(4));
        BothThrow<DivideByZeroException>(open => open.Rows(ZeroLast).OrderBy(x => 6 / x).Skip(3));
        BothThrow<DivideByZeroException>(open => open.Rows(ZeroLast).OrderBy(x => 6 / x).Skip(1).Take(1));
    }

    [Fact]
    public void A_lone_row_is_not_sorted_before_it_is_reversed_or_sorted_again()
    {
        Agrees(open => open.Rows(0).OrderBy(x => 6 / x).Reverse());
        Agrees(open => open.Rows(0).OrderBy(x => 6 / x).Order().TakeLast(1));
        Agrees(open => open.Rows(0).OrderBy(x => 6 / x).Reverse().Last(x => x == 0));
        BothThrow<DivideByZeroException>(open => open.Rows(0, 1).OrderBy(x => 6 / x).Reverse().Take(1));
        BothThrow<DivideByZeroException>(open => open.Rows(1, 0).OrderBy(x => 6 / x).Order().TakeLast(1));
    }

    [Fact]
    public void A_lone_row_is_not_sorted_to_make_a_list_or_an_array()
    {
        // AsQueryable enumerates, so it would hide this shortcut.
        string[] words = ["a", null, "bb"];
        Assert.Equal([0], ZeroLast.Where(x => x < 1).OrderBy(x => 6 / x).ToList());
        foreach (var open in new Opener[] { new(Rdd, 1), new(Rdd, 4), new(Unoptimized, 2) })
        {
            Assert.Equal([0], open.Rows(ZeroLast).Where(x => x < 1).OrderBy(x => 6 / x).ToList());
            Assert.Equal([0, 7], open.Rows(Lazily(0)).OrderBy(x => 6 / x).ThenBy(x => Chains.UserCode.Trap(x + 5)).Append(7).ToArray());
            Assert.Equal([null], open.Rows(words).Where(word => word == null).OrderBy(word => ValueTuple.Create(word.Length, word[0])).Collect());
            Assert.Throws<DivideByZeroException>(() => open.Rows(0, 1).OrderBy(x => 6 / x).ToList());
            Assert.Throws<DivideByZeroException>(() => open.Rows(1, 0).OrderBy(x => 6 / x).ToList());
            Assert.Throws<DivideByZeroException>(() => open.Rows(0).Select(x => 6 / x).Order().ToList());
            Assert.Throws<DivideByZeroException>(() => open.Rows(0).Select(x => new { Share = 6 / x }).OrderBy(row => row.Share).ToList());
            Assert.Throws<DivideByZeroException>(() => open.Rows(0, 5, 5, 5, 5).OrderBy(x => 6 / Chains.UserCode.Trap(x)).ToList());
        }
    }

    [Fact]
    public void Shortcuts_go_through_one_another()
    {
        Agrees(open => open.Rows(ZeroFirst).OrderBy(x => 6 / x).Skip(0).SkipLast(-1).Contains(2));
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).DefaultIfEmpty().Take(3).Last());
        Agrees(open => open.Rows(ZeroFirst).OrderBy(x => 6 / x).Reverse().Concat(Others).ElementAt(5));
        Agrees(open => open.Rows(ZeroFirst).Select(x => 6 / x).Reverse().Distinct().ElementAt(0));
        Agrees(open => open.Rows(ZeroFirst).Where(x => 6 / x > 1).Take(1).DefaultIfEmpty().ElementAtOrDefault(3));
        Agrees(open => open.Rows(ZeroFirst).OrderBy(x => 6 / x).SkipLast(5).Join(Others, x => x, y => y, (x, _) => x));
    }

    [Fact]
    public void A_later_sort_key_is_computed_for_First_and_Last_only_where_it_decides()
    {
        int[] rows = [1, 3, 0, 5];
        Agrees(open => open.Rows(rows).OrderByDescending(x => x % 2).ThenBy(x => 6 / x).First());
        Agrees(open => open.Rows(rows).OrderBy(x => x % 2).ThenBy(x => 6 / x).Last());
        Agrees(open => open.Rows(rows).OrderBy(x => 6 / x).Last(x => x > 0));
        Agrees(open => open.Rows(rows).GroupBy(x => 1).Select(g => g.OrderByDescending(x => x % 2).ThenBy(x => 6 / x).First()));
        BothThrow<DivideByZeroException>(open => open.Rows(2, 0, 4, 1).OrderBy(x => x % 2).ThenBy(x => 6 / x).First());
        BothThrow<DivideByZeroException>(open => open.Rows(1, 2, 0, 4).OrderByDescending(x => x % 2).ThenBy(x => 6 / x).Last());
    }

    [Fact]
    public void A_list_is_searched_from_its_end_for_the_last_match()
    {
        Agrees(open => open.Rows(ZeroFirst).Last(x => 6 / x > 2));
        Agrees(open => open.Rows(ZeroFirst).Take(3).Last(x => 6 / x > 2));
        Agrees(open => open.Rows(ZeroFirst).Where(x => 6 / x > 2).Reverse().First());
        Agrees(open => open.Rows(ZeroFirst).Where(x => 6 / x > 2).DefaultIfEmpty().Last());
    }

    [Fact]
    public void Contains_looks_at_an_appended_row_first_and_reverses_nothing()
    {
        Agrees(open => open.Rows(ZeroFirst).Where(x => 6 / x > 2).Append(9).Contains(9));
        Agrees(open => open.Rows(ZeroLast).Select(x => 6 / x).Reverse().Contains(2));
    }

    [Fact]
    public void Contains_in_a_lambda_computes_no_sort_key() => Agrees(open =>
    {
        var sorted = open.Rows(ZeroFirst).OrderBy(x => 6 / x).ThenBy(x => 7 / x);
        return open.Rows(2, 5).Where(x => sorted.Contains(x));
    });

    [Fact]
    public void A_query_that_a_lambda_knows_only_as_a_sequence_takes_shortcuts_too()
    {
        int[] Ask(IQueryable<int> outer, IEnumerable<int> sorted, IEnumerable<int> shares) =>
            [.. outer.Select(x => (sorted.Contains(x) && shares.Any() ? sorted.Count() : 0) + shares.Last())];
        var (rows, outer) = (Rdd.Parallelize(ZeroFirst), new[] { 2, 5 });
        Assert.Equal(
            Ask(outer.AsQueryable(), ZeroFirst.OrderBy(x => 6 / x), ZeroFirst.Select(x => 6 / x)),
            Ask(Rdd.Parallelize(outer), rows.OrderBy(x => 6 / x), rows.Select(x => 6 / x)));
    }

    [Fact]
    public void Distinct_after_groups_or_a_sort_does_not_fail_past_where_its_reader_stops()
    {
        Func<Opener, IQueryable<int>>[] queries =
        [
            open => open.Rows(ZeroLast).GroupBy(x => x).Select(g => 6 / g.Key).Distinct(),
            open => open.Rows(ZeroLast).GroupBy(x => x).Select(g => g.Sum(x => 6 / x)).Distinct(),
            open => open.Rows(ZeroLast).GroupBy(x => x).Select(g => g.OrderBy(x => 6 / x).First()).DistinctBy(x => x),
            open => open.Rows(ZeroLast).OrderDescending().Select(x => 6 / x).Distinct(),
        ];
        Assert.All(queries, query =>
        {
            Agrees(open => query(open).Zip(Others));
            Agrees(open => query(open).AsEnumerable().First());
            Agrees(open => query(open) is var twice ? twice.Zip(Others, twice.Skip(1)).Take(1) : null);
            Agrees(open => query(open) is var twice ? twice.Zip(Array.Empty<int>(), twice.Skip(1)) : null);
        });
    }

    [Fact]
    public void Counting_groups_runs_no_result_selector() => Agrees(open => open.Rows(ZeroFirst).GroupBy(x => x, (key, rows) => 6 / key).Count());

    [Fact]
    public void A_subquery_fails_only_for_a_row_that_searches_as_far_as_the_failure()
    {
        Func<Opener, object>[] Searches(int[] outer) =>
        [
            open => Nested(open, inner => open.Rows(outer).Where(x => inner.Any(y => y == x))),
            open => Nested(open, inner => open.Rows(outer).Where(x => inner.Contains(x))),
            open => Nested(open, inner => open.Rows(outer).Select(x => inner.First(y => y == x))),
            open => Nested(open, inner => open.Rows(outer).Where(x => inner.Any(y => y % 100 - x == 0))),
            open => open.Rows(ZeroLast).Select(y => 6 / y).Distinct() is var inner ? open.Rows(outer).Where(x => inner.Any(y => y % 100 - x == 0)) : null,
            open => open.Rows(outer).Where(x => ZeroLast.Any(y => 6 / y == x)),
            open => open.Rows(outer).Select(x => ZeroLast.Where(y => 6 / y == x).Select(y => y + 1).FirstOrDefault()),
        ];
        static object Nested(Opener open, Func<IQueryable<int>, object> query) => query(open.Rows(ZeroLast).Select(y => 6 / y));

        Assert.All(Searches([2, 6, 3]), Agrees);
        Assert.All(Searches([2, 5]), BothThrow<DivideByZeroException>);
    }

    [Fact]
    public void A_subquery_that_no_row_evaluates_does_not_fail()
    {
        Agrees(open => open.Rows(Others).Where(x => x > 0 || ZeroFirst.Any(y => 6 / y == x)));
        Agrees(open => open.Rows(Others).Select(x => x > 0 ? 0 : ZeroFirst.Count(y => 6 / y == x)));
        BothThrow<DivideByZeroException>(open => open.Rows(Others).Select(x => x > 7 ? 0 : ZeroFirst.Count(y => 6 / y == x)));
    }

    [Fact]
    public void A_subquery_or_group_of_which_nothing_is_taken_does_not_fail()
    {
        var count = 0;
        Agrees(open => open.Rows(ZeroFirst).SelectMany(x => Others.Where(y => y == 6 / x).OrderBy(y => y).Take(count)));
        Agrees(open => open.Rows(ZeroFirst).GroupBy(x => x % 2).SelectMany(g => g.OrderBy(x => 6 / x).Take(count)));
        count = 1;
        BothThrow<DivideByZeroException>(open => open.Rows(ZeroFirst).SelectMany(x => Others.Where(y => y == 6 / x).OrderBy(y => y).Take(count)));
    }

    [Fact]
    public void A_null_item_fails_a_subquery_that_reaches_it()
    {
        var words = Lazily("a", "bb", null, "ccc");
        Agrees(open => open.Rows(1, 2).Where(x => words.Any(word => word.Length == x)));
        BothThrow<NullReferenceException>(open => open.Rows(1, 3).Where(x => words.Any(word => word.Length == x)));
        BothThrow<NullReferenceException>(open => open.Rows(1, 3).Select(x => words.FirstOrDefault(word => word.Length == x)));
    }
}
