using System.Text.RegularExpressions;
using RddLinq.Tests.Linq.Chains;
using RddLinq.Tpch;
using RddLinq.Tpch.Generation;
using RddLinq.Tpch.Queries;

namespace RddLinq.Tests.Explain;

public sealed class AnalyzeTests() : AnalyzeExamples(new RddContext(new RddOptions { Parallelism = 2 })), IDisposable
{
    private readonly RddContext tight = new(new RddOptions { Parallelism = 2, MemoryLimit = 1 << 20, MaxTaskAttempts = 2 });

    public void Dispose()
    {
        Rdd.Dispose();
        tight.Dispose();
    }

    [Fact]
    public void As_text_it_is_the_physical_plan_with_figures_added()
    {
        var tables = TpchTables.InMemory(new TpchGenerator(0.002)).On(Rdd);
        foreach (var query in TpchQueries.Names.Select(name => TpchQueries.Linq(name, tables)))
        {
            var text = query.Explain(ExplainMode.Analyze);

            var stages = text[..text.IndexOf("\nThe query gave", StringComparison.Ordinal)];
            var plan = Regex.Replace(stages, @"  \[[\d,]+ rows?, estimated [\d,]+\]$|^  = .*\n", "", RegexOptions.Multiline);
            Assert.Equal(query.Explain(ExplainMode.Physical), plan);
            Assert.Matches(FormattableString.Invariant($"The query gave (its value|{query.Run().Count:N0} rows?) in"), text);
        }
    }

    [Fact]
    public void Random_chains_count_the_rows_that_linq_gives()
    {
        var random = new CsCheck.PCG(stream: 1, seed: 1);
        var chains = Enumerable.Range(0, int.MaxValue).Select(_ => Chain.Any.Generate(random, null, out var _) with { Terminal = null });
        var answered = chains.Where(chain => chain.First.Rows.Length + chain.Second.Rows.Length < 30).Select(chain => (Chain: chain, Rows: RowsUnderLinq(chain)));
        foreach (var (chain, rows) in answered.Where(answer => answer.Rows is not null).Take(60))
        {
            using var rdd = new RddContext(chain.Options);
            var query = (IQueryable<Row>)chain.Run((input, partitions) => rdd.Parallelize(input, partitions), query => query);
            var analysis = Analysis.Of(query);

            Assert.True(analysis.Run.Rows == rows && analysis.Stages[^1].Operators.Any(line => line.Rows == rows || line.Name == "Read"), $"{chain}\ngives {rows} rows.");
        }

        static int? RowsUnderLinq(Chain chain)
        {
            int? rows = null;
            _ = Record.Exception(() => rows = ((List<Row>)chain.Run((input, _) => new Oracle().Open(input), query => query.ToList())).Count);
            return rows;
        }
    }

    [Fact]
    public void Each_kind_of_rdd_operator_counts_the_rows_that_it_gives()
    {
        var numbers = Rdd.Parallelize(Numbers[..60], 3);
        var pairs = numbers.Map(x => (x % 7, x));

        Check(pairs.SortByKey());
        Check(pairs.GroupByKey());
        Check(pairs.FullOuterJoin(pairs.Filter(pair => pair.Item2 < 9)));
        Check(pairs.SampleByKeyExact(false, Enumerable.Range(0, 7).ToDictionary(key => key, _ => 0.5), seed: 1));
        Check(numbers.Cartesian(numbers));
        Check(numbers.ZipWithIndex());
        Check(numbers.ZipAligned(numbers));
        Check(numbers.Glom().Coalesce(1));
        Check(numbers.Subtract(numbers.Where(x => x < 9)));

        static void Check<T>(IQueryable<T> query) => Assert.Equal(query.Collect().Length, Analysis.Of(query).Operators.Last(line => line is { Rows: not null, Depth: <= 1 }).Rows);
    }

    [Fact]
    public void The_query_runs_once_and_other_modes_do_not_run_it()
    {
        var calls = Rdd.LongAccumulator();
        var query = Rdd.Parallelize(Numbers).Filter(x =>
        {
            calls.Add(1);
            return true;
        });

        Array.ForEach(Enum.GetValues<ExplainMode>(), mode => query.Explain(mode));

        Assert.Equal(Numbers.Length, calls.Value);
    }

    [Fact]
    public void Only_an_analyzed_plan_has_counters()
    {
        var query = Rdd.Parallelize(Numbers[..10]).Where(x => x > 2).Select(x => HasCounters());

        Assert.Equal(7, Analysis.Of(query.Where(has => has)).Run.Rows);
        Assert.Empty(query.Where(has => has).ToList());
    }

    [Fact]
    public void A_retry_is_shown_and_its_rows_count_once()
    {
        var failures = new int[1];
        var query = tight.Parallelize(Numbers, 2).Filter(x => x == 70_000 && Interlocked.Increment(ref failures[0]) == 1 ? throw new IOException("Not now.") : x % 2 == 0);

        var analysis = Analysis.Of(query);

        Assert.Equal(["Scan 100000", "Filter 50000"], analysis.Rows);
        Assert.Equal(1, analysis.Passes.Sum(pass => pass.Retries));
        Assert.Matches(@"^Stage 1 needed 1 retry\. Partition \d failed first, with IOException: Not now\.$", Assert.Single(analysis.Hints));
    }

    [Fact]
    public void A_join_that_does_not_fit_shows_its_added_tasks_and_its_spills()
    {
        var analysis = Analysis.Of(tight.Parallelize(Numbers).Join(tight.Parallelize(Numbers), a => a * 2, b => b, (a, b) => a));

        Assert.Equal(["Scan 100000", "Scan 100000", "Join 50000"], analysis.Rows);
        Assert.Equal([null, "to divide the join table by key", "to divide the probing rows by key", "to join the parts"], analysis.Stages[0].Passes.Select(pass => pass.Purpose));
        Assert.Contains(analysis.Hints, hint => hint.Contains("too many to hold as one join table", StringComparison.Ordinal));
        Assert.Contains(analysis.Hints, hint => Regex.IsMatch(hint, @"spilled [\d.]+ MiB to disk\. A higher MemoryLimit"));
    }

    [Fact]
    public void A_step_on_one_thread_shows_what_it_spilled()
    {
        var step = Assert.Single(Analysis.Of(tight.Range(0, 100_000).Distinct()).Stages[1].Passes, pass => pass.Purpose == "on one thread");

        Assert.True(step is { BytesSpilled: > 0, PeakMemory: > 0, Tasks: [{ Rows: 100_000 }] });
    }

    [Fact]
    public void A_cache_shows_its_tasks_only_while_it_is_filled()
    {
        var query = Rdd.Parallelize(Numbers).Repartition(3).Cache().Where(x => x < 5);

        Assert.Equal(["to compute the persisted query", null], Analysis.Of(query).Passes.Select(pass => pass.Purpose).Distinct());
        Assert.Equal([null], Analysis.Of(query).Passes.Select(pass => pass.Purpose));
        Assert.Equal(["Scan 100000", "Filter 5"], Analysis.Of(query).Rows);
    }

    [Fact]
    public void A_stage_without_tasks_says_where_it_ran()
    {
        var grouped = Analysis.Of(Rdd.Parallelize(Numbers[..10]).GroupBy(x => x % 2).Select(g => g.Count()));
        var unjoined = Analysis.Of(Rdd.Parallelize(Numbers).Join(Rdd.Parallelize(Numbers).Where(x => x < 0), a => a, b => b, (a, b) => a));

        Assert.Equal(["no tasks of its own: it ran in those of stage 3"], grouped.Stages[0].Remarks);
        Assert.Equal(["no tasks: it was not needed"], unjoined.Stages[1].Remarks);
    }

    [Fact]
    public void An_early_exit_is_as_early_as_without_counters()
    {
        Assert.Equal("Take 3", Analysis.Of(Rdd.Range(0, long.MaxValue).Where(x => x % 2 == 0).Take(3)).Rows[^1]);
        Assert.Equal(0, Analysis.Of(Rdd.Parallelize(Numbers), q => q.Last()).Passes.Sum(pass => pass.BytesShuffled));
    }

    [Fact]
    public void Hints_name_what_is_costly_and_go_when_their_advice_is_taken()
    {
        var (numbers, few) = (Rdd.Parallelize(Numbers), Rdd.Parallelize(Numbers[..10]));

        AssertHint("whole groups are built because a lambda uses g.ToList()", few.GroupBy(x => x % 2).Select(g => g.ToList()), few.GroupBy(x => x % 2).Select(g => g.Count()));
        AssertHint("AsUnordered()", numbers.GroupBy(x => x / 2).Select(g => g.Count()), numbers.GroupBy(x => x / 2).Select(g => g.Count()).AsUnordered());
        AssertHint("tries every pair", from a in few from b in few where a < b select a, from a in few from b in few where a == b select a);

        static void AssertHint<T, TBetter>(string hint, IQueryable<T> costly, IQueryable<TBetter> better)
        {
            Assert.Contains(hint, Assert.Single(Analysis.Of(costly).Hints), StringComparison.Ordinal);
            Assert.Empty(Analysis.Of(better).Hints);
        }
    }

    private static bool HasCounters() => Execution.Tasks.TaskContext.Current.Metrics.Counts is not null;
}
