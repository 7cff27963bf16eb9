using System.Diagnostics;
using RddLinq.Benchmarks.Harness;

namespace RddLinq.Benchmarks.Suites;

/// <summary>Jobs over ten times their memory limit, each run once in a process whose heap cannot hold the rows.</summary>
internal static class SpillSuite
{
    public const string ChildCommand = "spill-job";

    private const long HeapLimit = 384 << 20;
    private const long MemoryLimit = 128 << 20;

    public static Suite Create(double scale)
    {
        long limit = (long)(MemoryLimit * scale), heap = (long)(HeapLimit * Math.Max(1, scale));
        long rows = 10 * limit / SpillJobs.BytesInARow;
        IEnumerable<Workload> workloads = SpillJobs.All.Select(job => new Workload(
            job.Name,
            Child(Contender.Subject, job, rows, limit, heap),
            Child("In-memory", job, rows, 1_000 * limit, null),
            Child("Tenth-of-rows", job, rows / 10, limit, heap)));
        string title = $"Beyond memory: {rows:N0} rows ({Units.Size(10 * limit)}), MemoryLimit {Units.Size(limit)}, heap limit {Units.Size(heap)}";
        return new(title, [.. workloads])
        {
            Ratio = Ratio.Cost,
            BytesTitle = "Peak working set of the process",
        };
    }

    public static Measurement RunJob(string name, long rows, long memoryLimit)
    {
        SpillJob job = SpillJobs.All.Single(job => job.Name == name);
        using var rdd = new RddContext(new RddOptions { MemoryLimit = memoryLimit });
        var clock = Stopwatch.StartNew();
        ulong checksum = job.Run(rdd, rows);
        using var self = Process.GetCurrentProcess();
        var measurement = new Measurement(clock.Elapsed.TotalSeconds, self.PeakWorkingSet64, null);
        return checksum == job.Expected(rows) ? measurement : throw new InvalidOperationException($"'{name}' gave a wrong answer.");
    }

    private static Contender Child(string name, SpillJob job, long rows, long memoryLimit, long? heapLimit) =>
        new(name, () => ChildProcess.Measure([ChildCommand, job.Name, $"{rows}", $"{memoryLimit}"], heapLimit));
}
