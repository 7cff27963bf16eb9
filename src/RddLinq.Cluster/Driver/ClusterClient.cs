using System.Security.Authentication;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using RddLinq.Cluster.Security;
using RddLinq.Cluster.Transport;
using StackExchange.Redis;

namespace RddLinq.Cluster.Driver;

/// <summary>The Orleans client. It has no generic host around it, which would take over the program's Ctrl+C and SIGTERM.</summary>
internal sealed class ClusterClient(ServiceProvider services) : IAsyncDisposable
{
    private static readonly TimeSpan RetryPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan LongestTimer = TimeSpan.FromDays(49);

    public IGrainFactory Grains => services.GetRequiredService<IClusterClient>();

    private IHostedService Lifetime => (IHostedService)Grains;

    public static async Task<ClusterClient> Connect(ClusterOptions options, ILoggerFactory logs, CancellationToken cancellation)
    {
        if ((options.Join is null) == (options.Redis is null))
        {
            throw new ArgumentException("ClusterOptions needs exactly one of Join and Redis.", nameof(options));
        }

        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(options.ConnectTimeout, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(options.ConnectTimeout, LongestTimer);
        var first = options.Join is null ? null : Addresses.Parse(options.Join, "ClusterOptions.Join");
        var redis = options.Redis is null ? null : Addresses.ParseRedis(options.Redis, "ClusterOptions.Redis");
        var credentials = Credentials.Load(string.IsNullOrEmpty(options.Credentials)
            ? throw new AuthenticationException(
                "ClusterOptions.Credentials is not set. Workers accept only a driver that has the credentials which 'rddlinq-worker init' wrote.")
            : options.Credentials);
        if (first is not null)
        {
            await Handshake.Verify(first, credentials, options.ConnectTimeout, cancellation).ConfigureAwait(false);
        }

        var collection = new ServiceCollection().AddSingleton(logs);
        collection.AddOrleansClient(builder =>
        {
            _ = first is null
                ? builder.UseRedisClustering(clustering => clustering.ConfigurationOptions = redis)
                : builder.UseStaticClustering(Addresses.GatewayOf(first));
            builder.UseTls(credentials.Configure).UseConnectionRetryFilter(ShouldRetry);
            builder.Configure<GatewayOptions>(gateways => gateways.GatewayListRefreshPeriod = TimeSpan.FromSeconds(2));
            Messaging.Configure<ClientMessagingOptions>(builder.Services, credentials);
        });

        var client = new ClusterClient(collection.BuildServiceProvider());
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(options.ConnectTimeout);
        try
        {
            await client.Lifetime.StartAsync(deadline.Token).WaitAsync(deadline.Token).ConfigureAwait(false);
            return client;
        }
        catch (Exception error)
        {
            await client.DisposeAsync().ConfigureAwait(false);
            cancellation.ThrowIfCancellationRequested();
            throw new IOException(
                first is not null ? $"The worker at {first} did not accept the driver: {error.Message}"
                : error is RedisException ? $"Redis at {string.Join(", ", redis!.EndPoints)} cannot be used: {error.Message}"
                : $"No worker that has the credentials in {credentials.Folder} was found through Redis within {options.ConnectTimeout.TotalSeconds} seconds. "
                    + "Check that workers run, and that they have copies of the same credentials.",
                error);
        }
    }

    public async ValueTask DisposeAsync()
    {
        using var deadline = new CancellationTokenSource(StopTimeout);
        await Lifetime.StopAsync(deadline.Token).WaitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await services.DisposeAsync().ConfigureAwait(false);
    }

    private static async Task<bool> ShouldRetry(Exception error, CancellationToken deadline)
    {
        await Task.Delay(RetryPause, deadline).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return error is not RedisException && !deadline.IsCancellationRequested;
    }
}
