using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using RddLinq.Cluster.Security;

namespace RddLinq.Cluster.Tests;

[Collection(nameof(SharedCluster))]
public sealed class ConnectionTests(SharedCluster shared) : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly ClusterOptions options = shared.Cluster.Options;

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Other_credentials_or_none_are_refused()
    {
        await AssertRefused<AuthenticationException>("Credentials is not set", options with { Credentials = null });
        await AssertRefused<AuthenticationException>("no cluster credentials", options with { Credentials = folder.Root });
        Credentials.Create(folder.Root);
        await AssertRefused<AuthenticationException>("were refused", options with { Credentials = folder.Root });

        var (exitCode, output) = await WorkerProcess.Run("run", "--credentials", folder.Root, "--listen", Ports.Reserve(), "--join", options.Join);
        Assert.Equal(1, exitCode);
        Assert.Contains("were refused", output, StringComparison.Ordinal);

        File.Copy(Path.Combine(options.Credentials, "cluster.crt"), folder.PathOf("cluster.crt"), overwrite: true);
        await AssertRefused<AuthenticationException>("cannot be used", options with { Credentials = folder.Root });
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(folder.PathOf("cluster.key"), UnixFileMode.UserRead | UnixFileMode.OtherRead);
            await AssertRefused<AuthenticationException>("chmod 600", options with { Credentials = folder.Root });
        }
    }

    /// <summary>The driver turns away first, so only a client that trusts the worker shows the worker's own check.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public async Task Both_ports_of_a_worker_answer_only_its_own_certificate(int portOffset)
    {
        Credentials.Create(folder.Root);
        Assert.True(await IsAnswered(options.Credentials));
        Assert.False(await IsAnswered(folder.Root));
        Assert.False(await IsAnswered(null));

        async Task<bool> IsAnswered(string credentials)
        {
            using var own = credentials is null ? null : X509Certificate2.CreateFromPemFile(Path.Combine(credentials, "cluster.crt"), Path.Combine(credentials, "cluster.key"));
            var tls = Credentials.Load(options.Credentials).ClientOptions();
            tls.LocalCertificateSelectionCallback = (_, _, _, _, _) => own;
            tls.AllowTlsResume = false;
            using var connection = new TcpClient();
            await connection.ConnectAsync(IPAddress.Loopback, IPEndPoint.Parse(options.Join).Port + portOffset);
            using var stream = new SslStream(connection.GetStream());
            try
            {
                // A worker that accepts either speaks first or waits for the caller to; one that refuses hangs up.
                await stream.AuthenticateAsClientAsync(tls);
                using var patience = new CancellationTokenSource(credentials == options.Credentials ? 500 : 30_000);
                return await stream.ReadAsync(new byte[1], patience.Token) > 0;
            }
            catch (Exception error) when (error is IOException or AuthenticationException or OperationCanceledException)
            {
                return error is OperationCanceledException;
            }
        }
    }

    [Fact]
    public async Task Bad_options_and_an_absent_worker_are_named()
    {
        await AssertRefused<ArgumentException>("exactly one of Join and Redis", options with { Join = null });
        await AssertRefused<ArgumentException>("HOST:PORT", options with { Join = "127.0.0.1" });
        await AssertRefused<ArgumentOutOfRangeException>("ConnectTimeout", options with { ConnectTimeout = TimeSpan.Zero });
        await AssertRefused<ArgumentOutOfRangeException>("ConnectTimeout", options with { ConnectTimeout = TimeSpan.MaxValue });
        Assert.DoesNotContain("hunter2", new ClusterOptions { Redis = "127.0.0.1,password=hunter2" }.ToString(), StringComparison.Ordinal);

        // Bound but not listening, so that nothing else can be behind the port.
        var absent = Ports.Reserve();
        using var held = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        held.Bind(new IPEndPoint(IPAddress.Loopback, IPEndPoint.Parse(absent).Port + 1));
        await AssertRefused<IOException>($"No worker answered at {absent}", options with { Join = absent, ConnectTimeout = TimeSpan.FromSeconds(0.5) });
    }

    [Fact]
    public async Task A_worker_cannot_join_through_a_later_one()
    {
        var later = shared.Cluster.Workers[1].Output.Split("ready at ")[1].Split(',')[0];
        var (exitCode, output) = await WorkerProcess.Run("run", "--credentials", options.Credentials, "--listen", Ports.Reserve(), "--join", later);
        Assert.Equal(1, exitCode);
        Assert.Contains("--join must name the first worker", output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_second_connection_sends_no_assembly_and_its_code_is_unloaded_when_it_ends()
    {
        await Wait.Until(() => CopiesOfThisAssembly(shared.Rdd) == 1);
        await using (var second = await shared.Connect(new RddOptions { Parallelism = 5 }))
        {
            var sent = Traffic.Of(() => Assert.Equal(2, CopiesOfThisAssembly(second))).Sent;
            Assert.InRange(sent, 1, new FileInfo(typeof(ConnectionTests).Assembly.Location).Length / 4);
            Assert.Equal(7, second.Range(0, 1000).GroupBy(x => new { Rest = x % 7 }).Select(group => new { group.Key, Rows = group.ToList() }).Collect().Length);
            Assert.Equal((5, 4), (second.Range(0, 9).PartitionCount(), shared.Rdd.Range(0, 9).PartitionCount()));
        }

        await Wait.Until(() => CopiesOfThisAssembly(shared.Rdd) == 1);
    }

    private static int CopiesOfThisAssembly(RddContext rdd) => rdd.Range(0, 4, partitions: 4).Map(_ =>
    {
        GC.Collect();
        GC.WaitForPendingFinalizers();
        return AppDomain.CurrentDomain.GetAssemblies().Count(assembly => assembly.FullName == typeof(ConnectionTests).Assembly.FullName);
    }).Max();

    private static async Task AssertRefused<TException>(string message, ClusterOptions cluster)
        where TException : Exception =>
        Assert.Contains(message, (await Assert.ThrowsAsync<TException>(() => RddCluster.ConnectAsync(cluster))).Message, StringComparison.Ordinal);
}
