#nullable enable
namespace RddLinq.Loopback;

/// <summary>Worker processes on this machine with credentials of their own, for the Tour, the benchmarks and the tests.</summary>
internal sealed class LoopbackCluster : IDisposable
{
    /// <summary>Many processes that start at once on a busy machine can take very long.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly string root = Directory.CreateTempSubdirectory("rddlinq-cluster-").FullName;
    private readonly List<WorkerProcess> workers = [];
    private readonly string[] arguments;

    private LoopbackCluster(string? redis, string[] arguments)
    {
        this.arguments = arguments;
        Options = new ClusterOptions
        {
            Credentials = Path.Combine(root, "credentials"),
            Join = redis is null ? Ports.Reserve() : null,
            Redis = redis,
            ConnectTimeout = Patience,
        };
    }

    public ClusterOptions Options { get; }

    public IReadOnlyList<WorkerProcess> Workers => workers;

    public string TempDirectory => Path.Combine(root, "temp");

    /// <param name="arguments">More options for every <c>rddlinq-worker run</c>.</param>
    public static async Task<LoopbackCluster> Start(int workerCount, string[] arguments, string? redis = null)
    {
        var cluster = new LoopbackCluster(redis, arguments);
        try
        {
            if (await WorkerProcess.Run("init", cluster.Options.Credentials!) is (not 0, var output))
            {
                throw new InvalidOperationException(output);
            }

            await cluster.AddWorker();

            // Starting keeps a core busy, and a worker that takes too long over it gives up.
            foreach (var wave in Enumerable.Range(1, workerCount - 1).Chunk(Environment.ProcessorCount))
            {
                await Task.WhenAll(wave.Select(_ => cluster.AddWorker()));
            }

            return cluster;
        }
        catch
        {
            cluster.Dispose();
            throw;
        }
    }

    public async Task<WorkerProcess> AddWorker()
    {
        string[] membership = Options.Redis is { } redis ? ["--listen", Ports.Reserve(), "--redis", redis]
            : workers.Count == 0 ? ["--listen", Options.Join!]
            : ["--listen", Ports.Reserve(), "--join", Options.Join!];
        string[] common = ["--credentials", Options.Credentials!, "--temp", TempDirectory, "--parent", $"{Environment.ProcessId}"];
        var worker = new WorkerProcess(["run", .. common, .. membership, .. arguments]);
        workers.Add(worker);
        await worker.WaitUntilReady();
        return worker;
    }

    /// <summary>The whole cluster goes, so no worker has anyone to take leave of.</summary>
    public void Dispose()
    {
        workers.ForEach(worker => worker.Dispose());
        Directory.Delete(root, recursive: true);
    }
}
