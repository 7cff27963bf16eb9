using System.Diagnostics;

namespace RddLinq.Benchmarks.Harness;

/// <summary>Times queries that take anything from a microsecond to many seconds.</summary>
internal static class Timing
{
    private const int MinSamples = 3;
    private const int MaxSamples = 21;
    private const double WarmUpSeconds = 0.7;

    /// <summary>Some queries are quick enough to spend their time in code that runs once for each. The JIT takes longer to reach all of that.</summary>
    private const double QuickSeconds = 0.005, QuickWarmUpSeconds = 4;

    private const double BudgetSeconds = 1.5;
    private const double MinSampleSeconds = 0.02;

    public static Measurement Measure(Func<object> query)
    {
        GC.Collect();
        Answer answer = Answer.Of(query());
        GC.Collect();

        // Warming up lets the JIT reach its last tier, and shows how many runs make a sample long enough to time.
        int runs = 0;
        var clock = Stopwatch.StartNew();
        Measurement last;
        do
        {
            last = Sample(query, 1);
            runs++;
        }
        while (clock.Elapsed.TotalSeconds < (last.Seconds < QuickSeconds ? QuickWarmUpSeconds : WarmUpSeconds));

        int runsInASample = (int)Math.Ceiling(MinSampleSeconds * runs / clock.Elapsed.TotalSeconds);
        List<Measurement> samples = runs == 1 ? [last] : [];
        clock.Restart();
        while (samples.Count < MinSamples || (samples.Count < MaxSamples && clock.Elapsed.TotalSeconds < BudgetSeconds))
        {
            samples.Add(Sample(query, runsInASample));
        }

        return Median(samples) with { Answer = answer };
    }

    /// <summary>Times a single run, with no warm-up.</summary>
    public static Measurement Once(Func<object> query)
    {
        object? result = null;
        Measurement sample = Sample(() => result = query(), 1);
        return sample with { Answer = Answer.Of(result!) };
    }

    public static Measurement Median(IReadOnlyCollection<Measurement> samples) =>
        samples.OrderBy(sample => sample.Seconds).ElementAt(samples.Count / 2);

    private static Measurement Sample(Func<object> query, int runs)
    {
        long allocated = GC.GetTotalAllocatedBytes(precise: true);
        long start = Stopwatch.GetTimestamp();
        for (int run = 0; run < runs; run++)
        {
            (query() as IDisposable)?.Dispose();
        }

        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        return new(seconds / runs, (GC.GetTotalAllocatedBytes(precise: true) - allocated) / runs, null);
    }
}
