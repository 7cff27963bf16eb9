using System.Net;
using System.Net.Sockets;

namespace RddLinq.Cluster.Tests;

public sealed class WorkerToolTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Init_writes_private_files_and_never_overwrites_them()
    {
        var path = folder.PathOf("credentials");
        var (exitCode, output) = await WorkerProcess.Run("init", path);
        var key = File.ReadAllText(Path.Combine(path, "cluster.key"));
        Assert.Equal(0, exitCode);
        Assert.DoesNotContain(key.Split('\n')[1], output, StringComparison.Ordinal);
        foreach (var file in Directory.GetFiles(path))
        {
            Assert.True(OperatingSystem.IsWindows() || File.GetUnixFileMode(file) == (UnixFileMode.UserRead | UnixFileMode.UserWrite));
        }

        await AssertRefused("already holds", "init", path);
        Assert.Equal(key, File.ReadAllText(Path.Combine(path, "cluster.key")));
    }

    [Theory]
    [InlineData("--listen must be HOST:PORT", "--listen", "11111")]
    [InlineData("--listen must name one address", "--listen", "0.0.0.0:11111")]
    [InlineData("--threads must be at least 1", "--listen", "127.0.0.1:11111", "--threads", "0")]
    [InlineData("--memory must be a size", "--listen", "127.0.0.1:11111", "--memory", "lots")]
    [InlineData("either --join or --redis", "--listen", "127.0.0.1:11111", "--join", "127.0.0.1:11113", "--redis", "127.0.0.1")]
    [InlineData("no cluster credentials", "--listen", "127.0.0.1:11111")]
    public Task Bad_options_are_named(string message, params string[] options) => AssertRefused(message, ["run", "--credentials", folder.Root, .. options]);

    [Fact]
    public async Task A_bad_connection_string_is_not_repeated()
    {
        var output = await AssertRefused("connection string", "run", "--credentials", folder.Root, "--listen", "127.0.0.1:11111", "--redis", "redis://:hunter2@127.0.0.1");
        Assert.DoesNotContain("hunter2", output, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_port_in_use_is_named()
    {
        Security.Credentials.Create(folder.Root);
        var address = Ports.Reserve();
        using var taken = new TcpListener(IPAddress.Loopback, IPEndPoint.Parse(address).Port + 1);
        taken.Start();
        await AssertRefused($"cannot listen on {taken.LocalEndpoint}", "run", "--credentials", folder.Root, "--listen", address);
    }

    [Fact]
    public void Ports_that_are_reserved_for_a_worker_are_not_given_out_again_before_it_listens() =>
        Assert.False(Ports.TryReserve(IPEndPoint.Parse(Ports.Reserve()).Port));

    private static async Task<string> AssertRefused(string message, params string[] arguments)
    {
        var (exitCode, output) = await WorkerProcess.Run(arguments);
        Assert.Contains(message, output, StringComparison.Ordinal);
        Assert.Equal(1, exitCode);
        return output;
    }
}
