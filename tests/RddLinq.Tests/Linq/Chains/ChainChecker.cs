using System.Globalization;
using CsCheck;

namespace RddLinq.Tests.Linq.Chains;

/// <summary>
/// Compares random chains of operators with LINQ to Objects. Chain number <c>i</c> depends on <c>i</c> alone, so a long run can be
/// split by its first number and a failure repeated by its own.
/// </summary>
/// <param name="createContext">Makes a context from a chain's options, which it may change. It is asked once for each; the checker disposes of them.</param>
internal sealed class ChainChecker(Func<RddOptions, RddContext> createContext) : IDisposable
{
    private const int MaxFailures = 12;

    /// <summary>Stand-ins for a value that fails, which differ enough to change any answer that depends on it.</summary>
    private static readonly object[][] Substitutes =
    [
        [1, 0.25, "", new Row(1, 1, "a", 0, 1), Array.Empty<char>(), new[] { 1 }],
        [9999, double.NaN, "zzz", true, new Row(9999, 9999, "z", 9, null), new[] { 'z' }, new[] { 9999 }],
    ];

    private readonly Dictionary<(bool, bool, int), RddContext> contexts = [];

    /// <summary>How many sets of rows each chain runs on.</summary>
    public int InputsPerChain { get; init; } = 3;

    /// <summary>How many comparisons were made, and in how many of them LINQ threw.</summary>
    public (int Runs, int Throwing, int Excused) Tally { get; private set; }

    /// <summary>Checks <c>RDDLINQ_CHAINS</c> chains, starting with number <c>RDDLINQ_SEED</c>.</summary>
    public void Check(int defaultCount) => Check(Setting("RDDLINQ_SEED") ?? 0, Setting("RDDLINQ_CHAINS") ?? defaultCount);

    public void Check(int first, int count)
    {
        var failures = Enumerable.Range(first, count).Select(FailureOf).OfType<string>().Take(MaxFailures).ToList();
        Assert.True(failures.Count == 0, string.Join("\n\n", failures));
    }

    /// <returns>A report on the smallest form of the chain that still fails, or null if it passes.</returns>
    public string? FailureOf(int number)
    {
        var random = new PCG(stream: 1, seed: (ulong)(number + 1) * 0x9E3779B97F4A7C15);
        var chain = Chain.Any.Generate(random, null, out _);
        for (var i = 0; i < InputsPerChain; i++, chain = chain.OnOtherRows.Generate(random, null, out _))
        {
            if (Disagreement(chain) is not { } report)
            {
                continue;
            }

            while (chain.Simpler().Select(simpler => (Chain: simpler, Report: Disagreement(simpler)))
                .FirstOrDefault(tried => tried.Report is not null) is ({ } smaller, { } shorter))
            {
                (chain, report) = (smaller, shorter);
            }

            return $"RDDLINQ_SEED={number} RDDLINQ_CHAINS=1\n{chain}\n{report}";
        }

        return null;
    }

    public void Dispose()
    {
        foreach (var context in contexts.Values)
        {
            context.Dispose();
        }
    }

    private static int? Setting(string name) => Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : null;

    /// <summary>LINQ takes more shortcuts to fill a list or an array than for <c>foreach</c>, so those are what it is asked for.</summary>
    private static Outcome Ask(Oracle oracle, Chain chain)
    {
        IEnumerable<Row> Fetch(IQueryable<Row> query) => chain.Collects ? Oracle.Rows(query).ToArray() : Oracle.Rows(query).ToList();
        var outcome = Outcome.Of(() => chain.Run((rows, _) => oracle.Open(rows), Fetch));

        // .NET 10 itself throws when it copies a list that was skipped past its end, but not for the same rows in a sequence.
        return outcome.Error is ArgumentOutOfRangeException { StackTrace: { } trace } && trace.Contains("IListSkipTakeIterator`1.Fill", StringComparison.Ordinal)
            ? Outcome.Of(() => chain.Run((rows, _) => oracle.Open(rows.Where(_ => true)), Fetch))
            : outcome;
    }

    /// <summary>
    /// Where LINQ throws, the engine may leave out the value that fails, if the answer is the same whatever that value is. It may
    /// also throw another exception that the same query has in store, since one step may finish before another begins.
    /// </summary>
    private static bool IsExcused(Chain chain, Outcome actual)
    {
        var oracles = Array.ConvertAll(Substitutes, values => new Oracle(type => Array.Find(values, type.IsInstanceOfType)));
        var outcomes = Array.ConvertAll(oracles, oracle => Ask(oracle, chain));
        var inStore = oracles.SelectMany(oracle => oracle.Replaced).Concat(chain.SecondInputs().Select(input => Ask(new Oracle(), input).Error?.GetType()));
        return Array.TrueForAll(outcomes, actual.IsSameAs) || (actual.Error is { } error && inStore.Contains(error.GetType()));
    }

    private string? Disagreement(Chain chain)
    {
        try
        {
            var expected = Ask(new Oracle(), chain);
            var actual = Outcome.Of(() => chain.Run(
                (rows, partitions) => ContextFor(chain.Options).Parallelize(rows, partitions), query => chain.Collects ? query.Collect() : query.ToList()));
            var isExcused = !actual.IsSameAs(expected) && expected.Error is not null && IsExcused(chain, actual);
            Tally = (Tally.Runs + 1, Tally.Throwing + (expected.Error is null ? 0 : 1), Tally.Excused + (isExcused ? 1 : 0));
            string Trace() => string.Concat($"{actual.Error ?? expected.Error}".Take(700));
            return actual.IsSameAs(expected) || isExcused ? null : $"  LINQ:    {expected}\n  RddLinq: {actual}\n{Trace()}";
        }
        catch (TooMuchWorkException)
        {
            static Input Fewer(Input input) => input with { Rows = input.Rows[..(input.Rows.Length / 3)] };
            return Disagreement(chain with { First = Fewer(chain.First), Second = Fewer(chain.Second) });
        }
    }

    private RddContext ContextFor(RddOptions options) =>
        contexts.TryGetValue((options.Optimize, options.CollideHashes, options.Parallelism), out var context)
            ? context
            : contexts[(options.Optimize, options.CollideHashes, options.Parallelism)] = createContext(options);
}
