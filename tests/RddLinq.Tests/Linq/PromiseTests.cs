using System.Collections.Concurrent;
using System.Globalization;
using System.Runtime.CompilerServices;
using RddLinq.Tests.Linq.Chains;

namespace RddLinq.Tests.Linq;

/// <summary>LINQ's answer, the same bits on every run, errors as in LINQ, and user code that is not run twice.</summary>
public sealed class PromiseTests : LinqTest
{
    /// <summary>Enough rows for many batches, with ties in every key.</summary>
    private static readonly Row[] Many = [.. Enumerable.Range(0, 40_000).Select(i =>
        new Row(i, i * 7919 % 1009, i % 13 == 0 ? null : $"s{i * 31 % 257}", i % 17 == 0 ? double.NaN : i % 5, i % 3 == 0 ? null : i % 11))];

    private readonly ConcurrentDictionary<int, int> calls = [];

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(64)]
    public void Large_inputs_keep_the_order_of_linq_at_any_partition_count(int partitions)
    {
        Func<IQueryable<Row>, IQueryable<int>>[] queries =
        [
            q => q.OrderBy(x => x.D).ThenByDescending(x => x.S).Select(x => x.Id),
            q => q.GroupBy(x => x.S).SelectMany(g => g).Select(x => x.Id),
            q => q.GroupBy(x => new { x.K, x.N }).Select(g => g.Last().Id),
            q => q.Join(q.Where(y => y.Id % 20 == 0), x => x.K, y => y.K, (x, y) => x.Id ^ y.Id),
            q => q.Where(x => x.Id < 50).Join(q, x => x.K, y => y.K, (x, y) => y.Id),
            q => q.DistinctBy(x => x.S, StringComparer.OrdinalIgnoreCase).Select(x => x.Id),
            q => q.Where(x => x.K > 5).Reverse().Skip(3000).Zip(q, (x, y) => x.Id - y.Id).Where((_, i) => i % 3 > 0),
        ];
        Assert.All(queries, query => Assert.Equal(query(Many.AsQueryable()).ToArray(), query(Rdd.Parallelize(Many, partitions)).ToArray()));
    }

    [Fact]
    public void Lambdas_and_sorts_follow_the_culture_of_the_caller()
    {
        var before = CultureInfo.CurrentCulture;
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        culture.NumberFormat.NumberDecimalSeparator = "~";
        try
        {
            CultureInfo.CurrentCulture = culture;
            Assert.Equal(40_000, Rdd.Parallelize(Many, 16).Count(x => $"{x.Id + 0.5}".Contains('~')));
            foreach (var name in CultureInfo.GetCultures(CultureTypes.NeutralCultures).Select(known => known.Name).Intersect(["", "sv", "de"]))
            {
                CultureInfo.CurrentCulture = new CultureInfo(name);
                Agrees(open => open.Rows("z", "ä", "a", "B", "Ä").Order());
            }
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Fact]
    public void AsUnordered_keeps_the_rows_and_drops_the_stage_that_orders_them()
    {
        var (ordered, unordered) = (Rdd.Parallelize(Many).Select(x => x.K).Distinct(), Rdd.Parallelize(Many).Select(x => x.K).AsUnordered().Distinct());
        Assert.Equal(ordered.AsEnumerable().Order(), unordered.AsEnumerable().Order());
        Assert.Contains("order of first appearance", ordered.Explain());
        Assert.DoesNotContain("order of first appearance", unordered.Explain());
    }

    [Fact]
    public void Floating_point_sums_have_the_same_bits_however_the_tasks_are_timed()
    {
        var random = new Random(7);
        var values = Enumerable.Range(0, 30_000).Select(_ => Math.Pow(10, random.Next(-12, 12)) * (random.NextDouble() - 0.5)).ToArray();
        long[] Bits()
        {
            var slowRow = values[Random.Shared.Next(values.Length)];
            IQueryable<double> Delayed(IEnumerable<double> rows) => Rdd.Parallelize(rows, 8).Where(x => x != slowRow || Pause());
            double[] sums =
            [
                Delayed(values).Sum(), Delayed(Lazily(values)).Average(),
                .. Delayed(values).GroupBy(x => Math.Sign(x)).Select(g => g.Sum()), Delayed(values).AsUnordered().Distinct().Sum(),
            ];
            return Array.ConvertAll(sums, BitConverter.DoubleToInt64Bits);
        }

        Assert.NotEqual(values.Sum(), values.Reverse().Sum());
        var first = Bits();
        Assert.All(Enumerable.Range(0, 8), _ => Assert.Equal(first, Bits()));
    }

    [Fact]
    public void An_exception_arrives_as_itself_with_its_trace_stage_and_partition()
    {
        var thrown = new FormatException();
        var caught = Assert.Throws<FormatException>(() =>
            Rdd.Range(0, 40, partitions: 4).Select(x => x == 25 ? Throw(thrown) : x).GroupBy(x => x % 2).Select(g => g.Count()).ToList());
        Assert.Same(thrown, caught);
        Assert.Contains(nameof(Throw), caught.StackTrace);
        Assert.Equal([1, 2], new[] { caught.Data["RddLinq.Stage"], caught.Data["RddLinq.Partition"] });
    }

    [Fact]
    public void The_earliest_row_that_fails_wins_even_if_a_later_one_fails_sooner()
    {
        Func<IQueryable<long>, object>[] consumers = [q => q.Sum(), q => q.ToList(), q => q.Collect(), q => q.Order().First(), q => q.Distinct().Count()];
        Assert.All(consumers, consume =>
        {
            var query = Rdd.Range(0, 40, partitions: 4).Select(x => (x == 9 && Pause()) || x > 9 ? Throw(new FormatException($"{x}")) : x);
            Assert.Equal("9", Assert.Throws<FormatException>(() => consume(query)).Message);
        });
    }

    [Fact]
    public void The_rows_before_a_failure_are_delivered()
    {
        var seen = new List<long>();
        Assert.Throws<DivideByZeroException>(() => seen.AddRange(Rdd.Range(0, 40, partitions: 4).Select(x => x + (0 / (x - 25)))));
        Assert.Equal(Enumerable.Range(0, 25).Select(x => (long)x), seen);
    }

    [Fact]
    public void A_row_past_an_early_exit_cannot_fail_the_query()
    {
        int[] rows = [1, 2, 3, 0, 0, 0];
        Agrees(open => open.Rows(rows).Select(x => 6 / x).Take(3));
        Agrees(open => open.Rows(rows).First(x => 6 / x == 2));
        Agrees(open => open.Rows(rows).Any(x => 6 / x == 2));
        Agrees(open => open.Rows(rows).All(x => 6 / x > 2));
        Agrees(open => open.Rows(rows).TakeWhile(x => 6 / x > 2));
        Agrees(open => open.Rows(rows).Select(x => 6 / x).Distinct().Take(3));
        Agrees(open => open.Rows(7, 8).Zip(open.Rows(rows).Select(x => 6 / x)));
        Agrees(open => open.Rows(rows).Select(x => 6 / x).AsEnumerable().Take(3));
    }

    [Fact]
    public void A_predicate_that_was_moved_cannot_fail_the_query()
    {
        int[] rows = [0, 1, 2, 3];
        Agrees(open => open.Rows(1, 2).Join(rows, x => x, y => y, (x, y) => y).Where(y => 6 / y > 3));
        Agrees(open => open.Rows(rows).OrderByDescending(x => x).Where(x => 6 / x > 1).Take(2));
        Agrees(open => open.Rows(rows).GroupBy(x => x).Where(g => g.Sum() > 0).Where(g => 6 / g.Key > 2).Select(g => g.Sum(x => 6 / x)));
        Agrees(open => open.Rows(rows).SelectMany(x => Enumerable.Range(0, x), (x, _) => x).Where(x => 6 / x > 2));
    }

    [Fact]
    public void User_code_runs_for_no_row_more_often_than_under_linq()
    {
        int[] rows = [.. Enumerable.Range(0, 3000)];
        Func<Opener, IQueryable<int>>[] queries =
        [
            open => from x in open.Rows(rows) let y = Seen(x) where y > 1 && y < 99 select y + y,
            open => open.Rows(rows).Select(x => new { A = Seen(x) }).OrderBy(x => x.A).ThenBy(x => -x.A).Select(x => x.A),
            open => open.Rows(rows).OrderBy(x => Seen(x) % 7).Skip(5).Take(9),
            open => open.Rows(rows).GroupBy(x => Seen(x) % 7).Where(g => g.Key > 1).Select(g => g.Key + g.Count()),
            open => from x in open.Rows(rows) group x by x % 7 into g let total = g.Sum(x => Seen(x)) where total > 0 select total + total,
            open => open.Rows(rows).Join(open.Rows(5, 6), x => Seen(x), y => y, (x, _) => x),
            open => open.Rows(5, 6).Join(open.Rows(rows), x => x, y => y, (_, y) => y).Where(y => Seen(y) > 5),
            open => open.Rows(rows).ExceptBy(open.Rows(5, 6), x => Seen(x)),
            open => open.Rows(rows).Where(x => x < 4 && Seen(-1) < x),
        ];
        Assert.All(queries, query =>
        {
            var (expected, underLinq) = Calls(() => query(new Opener(null)).ToArray());
            var (actual, here) = Calls(() => query(new Opener(Rdd, 3)).ToArray());
            Assert.Equal(expected, actual);
            Assert.Equal(underLinq.OrderBy(pair => pair.Key), here.OrderBy(pair => pair.Key));
        });
    }

    [Fact]
    public void Objects_that_do_not_escape_are_not_allocated()
    {
        using var oneThread = new RddContext(new RddOptions { Parallelism = 1 });
        var query =
            from x in oneThread.Parallelize(Many)
            let pair = new { x.Id, Twice = x.K * 2 }
            let row = new Row(pair.Twice, pair.Id, null, 0, null)
            where row.Id > 4
            group row.K by new { Small = row.Id % 3, Large = pair.Id > 99 } into g
            select g.Sum(value => (long)value);
        var expected = query.Max();

        var before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Equal(expected, query.Max());
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 1, 4 * Many.Length);
    }

    [Fact]
    public void A_lambda_that_writes_a_captured_variable_runs_in_order()
    {
        var number = 0;
        var query = Rdd.Parallelize(Enumerable.Range(0, 5000).Select(i => i % 3 == 0 ? "x" : $"{i}").ToArray(), 4)
            .Where(text => int.TryParse(text, out number)).Select(_ => number);
        Assert.Equal(Enumerable.Range(0, 5000).Where(i => i % 3 != 0), query);
        Assert.Contains("runs on one thread", query.Explain());
    }

    private static bool Pause()
    {
        Thread.Sleep(10);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Throw(Exception error) => throw error;

    private int Seen(int value)
    {
        calls.AddOrUpdate(value, 1, (_, count) => count + 1);
        return value;
    }

    private (int[] Rows, Dictionary<int, int> Calls) Calls(Func<int[]> run)
    {
        calls.Clear();
        return (run(), new(calls));
    }
}
