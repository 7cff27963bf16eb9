#nullable enable
using System.Net;
using System.Net.Sockets;

namespace RddLinq.Loopback;

/// <summary>Worker processes on this machine with credentials of their own, for the Tour, the benchmarks and the tests.</summary>
internal sealed class LoopbackCluster : IDisposable
{
    /// <summary>Many processes that start at once on a busy machine can take very long.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private const int PortPairs = 6_000;

    /// <summary>Counts up, so that no two workers of this process are given the same ports before either listens.</summary>
    private static int lastPair = Random.Shared.Next(PortPairs);

    private readonly string root = Directory.CreateTempSubdirectory("rddlinq-cluster-").FullName;
    private readonly List<WorkerProcess> workers = [];
    private readonly string[] arguments;

    private LoopbackCluster(string? redis, string[] arguments)
    {
        this.arguments = arguments;
        Options = new ClusterOptions
        {
            Credentials = Path.Combine(root, "credentials"),
            Join = redis is null ? FreeAddress() : null,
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
            using (var init = new WorkerProcess(["init", cluster.Options.Credentials!]))
            {
                _ = await init.WaitForExit() == 0 ? 0 : throw new InvalidOperationException(init.Output);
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

    /// <summary>Two free ports in a row, below those that the system hands to outgoing connections.</summary>
    public static string FreeAddress()
    {
        while (true)
        {
            var port = 20_000 + (2 * (Interlocked.Increment(ref lastPair) % PortPairs));
            try
            {
                using TcpListener first = new(IPAddress.Loopback, port), second = new(IPAddress.Loopback, port + 1);
                first.Start();
                second.Start();
                return $"127.0.0.1:{port}";
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse)
            {
                // Try another pair.
            }
        }
    }

    public async Task<WorkerProcess> AddWorker()
    {
        string[] membership = Options.Redis is { } redis ? ["--listen", FreeAddress(), "--redis", redis]
            : workers.Count == 0 ? ["--listen", Options.Join!]
            : ["--listen", FreeAddress(), "--join", Options.Join!];
        var worker = new WorkerProcess(["run", "--credentials", Options.Credentials!, "--temp", TempDirectory, "--parent", $"{Environment.ProcessId}", .. membership, .. arguments]);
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
