using System.Diagnostics;

namespace RddLinq.Cluster.Tests.Faults;

public sealed class LostWorkerTests : FaultTest
{
    [Fact]
    public async Task A_job_outlives_a_killed_worker_and_uses_one_that_joins()
    {
        using var cluster = await LoopbackCluster.Start(2, ["--threads", "1"]);
        await using var rdd = await RddCluster.ConnectAsync(cluster.Options, new RddOptions { MaxTaskAttempts = 1 });
        var cached = rdd.Range(0, 1000, partitions: 6).Map(x => (Key: x % 10, Value: x)).ReduceByKey((a, b) => a + b).Cache();
        var before = cached.Collect();
        var job = WithLastStage(Shuffle(rdd.Range(0, Rows, partitions: 8), Folder.Root), Folder.Root).CollectAsync();
        await Wait.Until(() => HasWorked(cluster.Workers[1], "reduce"));
        var newcomer = await cluster.AddWorker();
        await Wait.Until(() => rdd.Engine.Backend.Slots == 3);
        Array.ForEach(Directory.GetFiles(Folder.Root, "map-*"), File.Delete);
        cluster.Workers[1].Kill();
        await Finish(job);

        var output = string.Join('\n', cluster.Workers.Select(worker => worker.Output));
        Assert.True(HasWorked(cluster.Workers[0], "map") || HasWorked(newcomer, "map"), $"No map task ran again.\n{output}");
        Assert.True(HasWorked(newcomer, "last"), $"The newcomer got no task.\n{output}");
        Assert.Equal(before, cached.Collect());
    }

    [UnixFact]
    public async Task Sigterm_ends_a_worker_cleanly_and_its_work_moves()
    {
        using var cluster = await LoopbackCluster.Start(2, ["--threads", "1", "--memory", "1M"]);
        await using var rdd = await RddCluster.ConnectAsync(cluster.Options, new RddOptions { MaxTaskAttempts = 1 });
        var job = StartShuffle(rdd);
        await Wait.Until(() => HasWorked(cluster.Workers[1], "reduce"));
        Assert.NotEmpty(Directory.GetFileSystemEntries(cluster.TempDirectory));
        await Terminate(cluster.Workers[1]);
        await Finish(job);
        await Terminate(cluster.Workers[0]);
        Assert.Empty(Directory.GetFileSystemEntries(cluster.TempDirectory));

        static async Task Terminate(WorkerProcess worker)
        {
            using var kill = Process.Start("sh", ["-c", $"kill -TERM {worker.Id}"]);
            Assert.Equal(0, await worker.WaitForExit().WaitAsync(LoopbackCluster.Patience));
        }
    }

    /// <summary>Who recovers lost rows depends on who is busy just then. A stage that starts with all workers idle goes to each of them.</summary>
    private static IQueryable<string> WithLastStage(IQueryable<string> rows, string root) =>
        rows.ZipWithIndex().SortBy(row => row.Index, partitions: 4).Map(row =>
        {
            Note(root, "last", row.Index);
            return row.Value;
        });
}
