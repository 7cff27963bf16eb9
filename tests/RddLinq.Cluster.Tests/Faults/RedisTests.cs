namespace RddLinq.Cluster.Tests.Faults;

public sealed class RedisTests : FaultTest
{
    private static readonly string Redis = Environment.GetEnvironmentVariable("RDDLINQ_TEST_REDIS");

    [RedisFact]
    public async Task With_redis_the_first_worker_may_die_and_no_log_holds_a_secret()
    {
        using var cluster = await LoopbackCluster.Start(3, ["--threads", "1", "--verbose"], Redis);
        using var log = new RecordedLog();
        await using var rdd = await RddCluster.ConnectAsync(cluster.Options, new RddOptions { LoggerFactory = log });
        var job = StartShuffle(rdd);
        await Wait.Until(() => HasWorked(cluster.Workers[0], "reduce"));
        cluster.Workers[0].Kill();
        await Finish(job);
        await Wait.Until(() => log.Entries.Any(entry => entry.Text.Contains("was lost", StringComparison.Ordinal)));
        Assert.All(
            cluster.Workers.Select(worker => worker.Output).Concat(log.Entries.Select(entry => $"{entry.Text} {entry.Error}")),
            text => Assert.DoesNotContain([Redis.Split("password=")[^1], File.ReadAllLines(Path.Combine(cluster.Options.Credentials, "cluster.key"))[2]], text.Contains));

        Security.Credentials.Create(Folder.PathOf("other"));
        var stranger = cluster.Options with { Credentials = Folder.PathOf("other"), ConnectTimeout = TimeSpan.FromSeconds(1) };
        Assert.Contains("same credentials", (await Assert.ThrowsAsync<IOException>(() => RddCluster.ConnectAsync(stranger))).Message, StringComparison.Ordinal);
    }

    [RedisFact]
    public async Task A_wrong_redis_password_is_reported_but_not_repeated()
    {
        Security.Credentials.Create(Folder.Root);
        var wrong = $"{Redis.Split(',')[0]},password=hunter2";
        var options = new ClusterOptions { Credentials = Folder.Root, Redis = wrong, ConnectTimeout = LoopbackCluster.Patience };
        var error = await Assert.ThrowsAsync<IOException>(() => RddCluster.ConnectAsync(options));
        var (exitCode, output) = await WorkerProcess.Run("run", "--credentials", Folder.Root, "--listen", Ports.Reserve(), "--redis", wrong, "--verbose");
        Assert.Equal(1, exitCode);
        Assert.All([error.Message, output.Split("rddlinq-worker: ")[^1]], message => Assert.Matches("(?i)redis.*auth", message));
        Assert.DoesNotContain("hunter2", $"{error}{output}", StringComparison.Ordinal);
    }

    private sealed class RedisFactAttribute : FactAttribute
    {
        public RedisFactAttribute() => Skip = string.IsNullOrEmpty(Redis) ? "RDDLINQ_TEST_REDIS is not set; 'source .ci/redis.sh' starts a Redis and sets it." : null;
    }
}
