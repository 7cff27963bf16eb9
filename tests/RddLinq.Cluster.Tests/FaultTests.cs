using System.Diagnostics;

namespace RddLinq.Cluster.Tests;

/// <summary>Each test has a cluster of its own to damage.</summary>
public sealed class FaultTests : IDisposable
{
    private const long Rows = 200_000;

    private static readonly string Redis = Environment.GetEnvironmentVariable("RDDLINQ_TEST_REDIS");

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task A_job_outlives_a_killed_worker_and_uses_one_that_joins()
    {
        using var cluster = await LoopbackCluster.Start(2, ["--threads", "1"]);
        await using var rdd = await RddCluster.ConnectAsync(cluster.Options, new RddOptions { MaxTaskAttempts = 1 });
        var cached = rdd.Range(0, 1000, partitions: 6).Map(x => (Key: x % 10, Value: x)).ReduceByKey((a, b) => a + b).Cache();
        var before = cached.Collect();
        var job = StartShuffle(rdd);
        await SharedCluster.Eventually(() => HasWorked(cluster.Workers[1], "reduce"));
        var newcomer = await cluster.AddWorker();
        cluster.Workers[1].Kill();
        await Finish(job);

        // Every map task had ended before the newcomer started, so it did this one again.
        Assert.True(HasWorked(newcomer, "map"));
        Assert.Equal(before, cached.Collect());
    }

    [RedisFact]
    public async Task With_redis_the_first_worker_may_die()
    {
        using var cluster = await LoopbackCluster.Start(3, ["--threads", "1", "--verbose"], Redis);
        await using var rdd = await RddCluster.ConnectAsync(cluster.Options);
        var job = StartShuffle(rdd);
        await SharedCluster.Eventually(() => HasWorked(cluster.Workers[0], "reduce"));
        cluster.Workers[0].Kill();
        await Finish(job);
        Assert.All(cluster.Workers, worker => Assert.DoesNotContain(Redis.Split("password=")[^1], worker.Output, StringComparison.Ordinal));

        Security.Credentials.Create(folder.PathOf("other"));
        var stranger = cluster.Options with { Credentials = folder.PathOf("other"), ConnectTimeout = TimeSpan.FromSeconds(1) };
        Assert.Contains("same credentials", (await Assert.ThrowsAsync<IOException>(() => RddCluster.ConnectAsync(stranger))).Message, StringComparison.Ordinal);
    }

    [UnixFact]
    public async Task Sigterm_ends_a_worker_cleanly_and_its_work_moves()
    {
        using var cluster = await LoopbackCluster.Start(2, ["--threads", "1", "--memory", "1M"]);
        await using var rdd = await RddCluster.ConnectAsync(cluster.Options, new RddOptions { MaxTaskAttempts = 1 });
        var job = StartShuffle(rdd);
        await SharedCluster.Eventually(() => HasWorked(cluster.Workers[1], "reduce"));
        Assert.NotEmpty(Directory.GetFileSystemEntries(cluster.TempDirectory));
        await Terminate(cluster.Workers[1]);
        await Finish(job);
        await Terminate(cluster.Workers[0]);
        Assert.Empty(Directory.GetFileSystemEntries(cluster.TempDirectory));

        static async Task Terminate(WorkerProcess worker)
        {
            using var kill = Process.Start("sh", ["-c", $"kill -TERM {worker.Id}"]);
            Assert.Equal(0, await worker.WaitForExit().WaitAsync(TimeSpan.FromSeconds(60)));
        }
    }

    [Fact]
    public async Task Busy_workers_stay_members_and_free_the_data_of_a_killed_driver()
    {
        using var cluster = await LoopbackCluster.Start(2, ["--threads", $"{Math.Min(4, Environment.ProcessorCount)}", "--memory", "1M", "--driver-timeout", "5"]);
        await using var rdd = await RddCluster.ConnectAsync(cluster.Options);
        using (var driver = Process.Start("dotnet", [typeof(FaultTests).Assembly.Location, cluster.Options.Credentials, cluster.Options.Join, folder.Root]))
        {
            try
            {
                await SharedCluster.Eventually(() => cluster.Workers.Any(worker => HasWorked(worker, "reduce")));
                Assert.NotEmpty(Directory.GetFileSystemEntries(cluster.TempDirectory));
            }
            finally
            {
                driver.Kill();
                folder.Write("go", "");
            }
        }

        // Longer than a silent worker or driver is given.
        var places = await rdd.Range(0, 2 * Math.Min(4, Environment.ProcessorCount)).Select(_ => Churn(TimeSpan.FromSeconds(12))).CollectAsync();
        Assert.Equal(cluster.Workers.Select(worker => worker.Id).Order(), places.Distinct().Order());
        await SharedCluster.Eventually(() => Directory.GetFileSystemEntries(cluster.TempDirectory).Length == 0);
        Assert.All(cluster.Workers, worker => Assert.Single(worker.Output.Split('\n'), line => line.Contains("gone silent", StringComparison.Ordinal)));
        Assert.All(cluster.Workers, worker => Assert.DoesNotContain("left the cluster", worker.Output, StringComparison.Ordinal));
    }

    /// <summary>The test assembly is also the driver that is killed.</summary>
    private static async Task Main(string[] args)
    {
        await using var rdd = await RddCluster.ConnectAsync(new ClusterOptions { Credentials = args[0], Join = args[1] });
        Shuffle(rdd.Range(0, Rows, partitions: 8), args[2]).Collect();
    }

    private static int Churn(TimeSpan time)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < time;)
        {
            GC.KeepAlive(new byte[100_000]);
        }

        return Environment.ProcessId;
    }

    /// <summary>Leaves a file that says which process did this part, and holds the reducing tasks until the test lets them go.</summary>
    private static long Note(string folder, string part, long value)
    {
        if (value % 1000 == 0)
        {
            File.OpenHandle(Path.Combine(folder, $"{part}-{Environment.ProcessId}"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
            while (part == "reduce" && !File.Exists(Path.Combine(folder, "go")))
            {
                Thread.Sleep(20);
            }
        }

        return value;
    }

    private static IQueryable<string> Shuffle(IQueryable<long> numbers, string root) => numbers
        .Select(i => Note(root, "map", i))
        .OrderBy(i => i * 7919 % Rows)
        .GroupBy(i => i * 7919 % Rows / 4)
        .Select(group => $"{Note(root, "reduce", group.Key)}: {string.Join(' ', group)}");

    private Task<string[]> StartShuffle(RddContext rdd) => Shuffle(rdd.Range(0, Rows, partitions: 8), folder.Root).CollectAsync();

    private bool HasWorked(WorkerProcess worker, string part) => File.Exists(folder.PathOf($"{part}-{worker.Id}"));

    private async Task Finish(Task<string[]> job)
    {
        folder.Write("go", "");
        Assert.Equal(Shuffle(Enumerable.Sequence(0, Rows - 1, 1).AsQueryable(), folder.Root), await job.WaitAsync(TimeSpan.FromSeconds(100)));
    }

    private sealed class RedisFactAttribute : FactAttribute
    {
        public RedisFactAttribute() => Skip = string.IsNullOrEmpty(Redis) ? "RDDLINQ_TEST_REDIS is not set; 'source .ci/redis.sh' starts a Redis and sets it." : null;
    }

    private sealed class UnixFactAttribute : FactAttribute
    {
        public UnixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "Windows has no SIGTERM." : null;
    }
}
