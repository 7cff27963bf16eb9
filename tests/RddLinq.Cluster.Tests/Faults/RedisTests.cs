using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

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
        await SharedCluster.Eventually(() => HasWorked(cluster.Workers[0], "reduce"));
        cluster.Workers[0].Kill();
        await Finish(job);
        Assert.Contains(log.Lines, line => line.Contains("was lost", StringComparison.Ordinal));
        Assert.All(
            cluster.Workers.Select(worker => worker.Output).Concat(log.Lines),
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
        var error = await Assert.ThrowsAsync<IOException>(() => RddCluster.ConnectAsync(new ClusterOptions { Credentials = Folder.Root, Redis = wrong, ConnectTimeout = LoopbackCluster.Patience }));
        var (exitCode, output) = await WorkerToolTests.Run("run", "--credentials", Folder.Root, "--listen", LoopbackCluster.FreeAddress(), "--redis", wrong, "--verbose");
        Assert.Equal(1, exitCode);
        Assert.All([error.Message, output.Split("rddlinq-worker: ")[^1]], message => Assert.Matches("(?i)redis.*auth", message));
        Assert.DoesNotContain("hunter2", $"{error}{output}", StringComparison.Ordinal);
    }

    /// <summary>Keeps all that the driver and Orleans log, at any level.</summary>
    private sealed class RecordedLog : ILoggerFactory, ILogger
    {
        public ConcurrentQueue<string> Lines { get; } = new();

        public ILogger CreateLogger(string categoryName) => this;

        public void Log<TState>(LogLevel logLevel, EventId eventId, TState state, Exception exception, Func<TState, Exception, string> formatter) =>
            Lines.Enqueue($"{formatter(state, exception)} {exception}");

        public bool IsEnabled(LogLevel logLevel) => true;

        IDisposable ILogger.BeginScope<TState>(TState state) => null;

        public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

        public void Dispose() => Lines.Clear();
    }

    private sealed class RedisFactAttribute : FactAttribute
    {
        public RedisFactAttribute() => Skip = string.IsNullOrEmpty(Redis) ? "RDDLINQ_TEST_REDIS is not set; 'source .ci/redis.sh' starts a Redis and sets it." : null;
    }
}
