using System.Diagnostics;
using RddLinq.Benchmarks.Harness;
using RddLinq.Loopback;
using RddLinq.Tpch;
using RddLinq.Tpch.Queries;

namespace RddLinq.Benchmarks.Suites;

/// <summary>Worker processes of one thread each on loopback, beside one process with two threads. Every driver is a fresh process.</summary>
internal static class ClusterSuite
{
    public const string ChildCommand = "cluster-job";

    private const string Trivial = "trivial";
    private const string Shuffle = "shuffle";
    private const double ShuffleRows = 5e6;

    /// <summary>A driver also has Orleans to compile. The local contender gets the same time.</summary>
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(3);

    public static Suite Create(double scale) => new(
        $"Cluster: RddLinq is two one-thread workers; TPC-H from Parquet at scale factor {scale}",
        [
            Compare("TPC-H Q01", "Q01", scale, 2),
            Compare("TPC-H Q03", "Q03", scale, 2, 4, 8),
            Compare("Trivial job", Trivial, scale, 2),
            Compare($"Shuffle {ShuffleRows * scale:N0} rows", Shuffle, scale, 2, 4, 8),
            Compare($"Shuffle {4 * ShuffleRows * scale:N0} rows", Shuffle, 4 * scale, 2, 4, 8),
        ])
    {
        Ratio = Ratio.Cost,
        BytesTitle = "Peak working set of the driver",
    };

    /// <param name="workers">Zero to run in this process.</param>
    public static async Task<Measurement> RunJob(string name, int workers, double scale)
    {
        using LoopbackCluster? cluster = workers == 0 ? null : await LoopbackCluster.Start(workers, ["--threads", "1", "--memory", "1G"]);
        await using RddContext rdd = cluster is null ? new RddContext(new RddOptions { Parallelism = 2 }) : await RddCluster.ConnectAsync(cluster.Options);
        Func<object> job = JobOf(name, rdd, scale);

        // The workers' first run, which also fetches and compiles the code, is the one whose traffic is counted.
        long shuffled = Traffic.Of(() => job()).Shuffled;
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < WarmUp;)
        {
            job();
        }

        Measurement measurement = Timing.Measure(job);
        using var self = Process.GetCurrentProcess();
        return measurement with { Bytes = self.PeakWorkingSet64, Shuffled = cluster is null ? null : shuffled };
    }

    private static Workload Compare(string title, string job, double scale, params int[] workerCounts)
    {
        IEnumerable<Contender> clusters = workerCounts.Select(count => Child(count == 2 ? Contender.Subject : $"{count}-workers", job, count, scale));
        return new(title, [Child("Local", job, 0, scale), .. clusters]) { Ordered = true };
    }

    private static Contender Child(string name, string job, int workers, double scale) => new(name, () =>
    {
        // Generating the files must not count towards a driver's memory.
        _ = job is Trivial or Shuffle ? null : TpchSuite.Generate(scale);
        return ChildProcess.Measure([ChildCommand, job, $"{workers}", $"{scale}"]);
    });

    private static Func<object> JobOf(string name, RddContext rdd, double scale)
    {
        long rows = (long)(ShuffleRows * scale), keys = Math.Max(1, rows / 4);
        TpchTables? tables = name is Trivial or Shuffle ? null : TpchSuite.Tables(rdd, scale);
        return name switch
        {
            Trivial => () => rdd.Range(0, 1_000, partitions: 2).Where(x => x % 3 == 0).Sum(),
            Shuffle => () => rdd.Range(0, rows).GroupBy(x => x * 7_919 % keys).Select(group => group.Sum()).Max(),
            _ => () => TpchQueries.Linq(name, tables!).Run(),
        };
    }
}
