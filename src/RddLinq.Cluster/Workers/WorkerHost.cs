using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using RddLinq.Cluster.Security;
using RddLinq.Cluster.Transport;

namespace RddLinq.Cluster.Workers;

/// <summary>Hosts the Orleans silo of one worker.</summary>
internal static class WorkerHost
{
    private static readonly TimeSpan JoinTimeout = TimeSpan.FromSeconds(60);
    private static readonly TimeSpan ShutdownTimeout = TimeSpan.FromSeconds(10);

    /// <summary>Serves until <paramref name="stop"/> is cancelled, and then leaves the cluster in good order.</summary>
    /// <param name="onReady">Called with the address once drivers can use the worker.</param>
    public static async Task Run(WorkerOptions options, Action<IPEndPoint> onReady, CancellationToken stop)
    {
        var listen = Addresses.Parse(options.Listen, "--listen");
        var first = options.Join is null ? listen : Addresses.Parse(options.Join, "--join");
        var redis = options.Redis is null ? null : Addresses.ParseRedis(options.Redis, "--redis");
        var credentials = Credentials.Load(options.Credentials);
        RequireFree(listen);
        RequireFree(Addresses.GatewayOf(listen));
        if (!first.Equals(listen))
        {
            await Handshake.Verify(first, credentials, JoinTimeout, stop).ConfigureAwait(false);
        }

        // Serving a block may wait for the disk, and probes must be answered meanwhile.
        ThreadPool.SetMinThreads(Math.Max(8, 2 * Environment.ProcessorCount), 1);
        using var host = new HostBuilder()
            .ConfigureLogging(logging => ConfigureLogging(logging, options))
            .UseOrleans(silo =>
            {
                _ = redis is null ? silo.UseDevelopmentClustering(first) : silo.UseRedisClustering(clustering => clustering.ConfigurationOptions = redis);
                silo.ConfigureEndpoints(listen.Address, listen.Port, Addresses.GatewayOf(listen).Port, listenOnAnyHostAddress: false);
                silo.UseTls(credentials.Configure).AddPlacementDirector<KeyPlacement, KeyPlacementDirector>();
                silo.Configure<ClusterMembershipOptions>(ConfigureMembership);
                Messaging.Configure<SiloMessagingOptions>(silo.Services, credentials);
            })
            .ConfigureServices(services => services
                .Configure<HostOptions>(hosting => hosting.ShutdownTimeout = ShutdownTimeout)
                .AddSingleton<IHostLifetime, CallersLifetime>()
                .AddSingleton(options).AddSingleton<Peers>().AddSingleton<Node>()
                .AddHostedService(provider => provider.GetRequiredService<Node>()))
            .Build();

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stop);
        deadline.CancelAfter(JoinTimeout);
        try
        {
            await host.StartAsync(deadline.Token).WaitAsync(deadline.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (!stop.IsCancellationRequested)
        {
            var reason = deadline.IsCancellationRequested ? $"It was not let in within {JoinTimeout.TotalSeconds} seconds." : error.Message;
            throw new IOException($"The worker cannot join the cluster. {reason}", error);
        }

        // Only the first worker has the list of members. Any other would let this one found a cluster of its own.
        if (!host.Services.GetRequiredService<IClusterMembershipService>().CurrentSnapshot.Members.Keys.Any(member => member.Endpoint.Equals(first)))
        {
            await host.StopAsync(stop).ConfigureAwait(false);
            throw new IOException($"--join must name the first worker, which was started without --join; the worker at {first} is a later one.");
        }

        onReady(listen);
        await host.WaitForShutdownAsync(stop).ConfigureAwait(false);
    }

    /// <summary>A worker is declared dead after about eight seconds of silence, which outlasts a long garbage collection.</summary>
    private static void ConfigureMembership(ClusterMembershipOptions membership)
    {
        // Orleans adapts the timeout to each worker, from half of this to four times as much.
        membership.ProbeTimeout = TimeSpan.FromSeconds(4);
        membership.NumMissedProbesLimit = 4;
        membership.TableRefreshTimeout = TimeSpan.FromSeconds(5);

        // A new worker waits for the entries that a killed cluster left in Redis to go stale.
        membership.IAmAliveTablePublishTimeout = TimeSpan.FromSeconds(10);
    }

    private static void ConfigureLogging(ILoggingBuilder logging, WorkerOptions options) => logging
        .AddSimpleConsole(console => (console.SingleLine, console.TimestampFormat) = (true, "HH:mm:ss "))
        .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
        .SetMinimumLevel(options.IsVerbose ? LogLevel.Information : LogLevel.Error)
        .AddFilter("Orleans.Connections.Security", LogLevel.Warning)
        .AddFilter("RddLinq", LogLevel.Information)

        // It prints every option at start-up, connection strings included.
        .AddFilter("Orleans.Runtime.SiloOptionsLogger", LogLevel.None);

    private static void RequireFree(IPEndPoint endpoint)
    {
        try
        {
            using var listener = new TcpListener(endpoint);
            listener.Start();
        }
        catch (SocketException error)
        {
            throw new IOException($"The worker cannot listen on {endpoint} (it uses the port of --listen and the next): {error.Message}", error);
        }
    }

    /// <summary>Leaves the process's signals to the caller.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
