using System.Diagnostics;

namespace RddLinq.Cluster.Tests.Faults;

public sealed class SilenceTests : FaultTest
{
    [Fact]
    public async Task Busy_workers_stay_members_and_free_the_data_of_a_killed_driver()
    {
        using var cluster = await LoopbackCluster.Start(2, ["--threads", $"{Math.Min(4, Environment.ProcessorCount)}", "--memory", "1M", "--driver-timeout", "8"]);
        await using var rdd = await RddCluster.ConnectAsync(cluster.Options);
        using (var driver = DoomedDriver.Start(cluster.Options, Folder.Root))
        {
            try
            {
                await Wait.Until(() => cluster.Workers.Any(worker => HasWorked(worker, "reduce")));
                Assert.NotEmpty(Directory.GetFileSystemEntries(cluster.TempDirectory));
            }
            finally
            {
                driver.Kill();
                Folder.Write("go", "");
            }
        }

        // Longer than a silent worker or driver is given.
        var places = await rdd.Range(0, 2 * Math.Min(4, Environment.ProcessorCount)).Select(_ => Churn(TimeSpan.FromSeconds(12))).CollectAsync();
        Assert.Equal(cluster.Workers.Select(worker => worker.Id).Order(), places.Distinct().Order());
        await Wait.Until(() => Directory.GetFileSystemEntries(cluster.TempDirectory).Length == 0);
        await Wait.Until(() => cluster.Workers.All(worker => worker.Output.Contains("gone silent", StringComparison.Ordinal)));
        Assert.All(cluster.Workers, worker => Assert.Single(worker.Output.Split('\n'), line => line.Contains("gone silent", StringComparison.Ordinal)));
        Assert.All(cluster.Workers, worker => Assert.DoesNotContain("left the cluster", worker.Output, StringComparison.Ordinal));
    }

    private static int Churn(TimeSpan time)
    {
        for (var clock = Stopwatch.StartNew(); clock.Elapsed < time;)
        {
            GC.KeepAlive(new byte[100_000]);
        }

        return Environment.ProcessId;
    }
}
