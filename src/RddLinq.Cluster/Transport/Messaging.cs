using Microsoft.Extensions.DependencyInjection;
using Orleans.Configuration;
using Orleans.Serialization;
using RddLinq.Cluster.Security;

namespace RddLinq.Cluster.Transport;

/// <summary>The Orleans settings on which a driver and its workers agree.</summary>
internal static class Messaging
{
    /// <summary>Chunks are about a megabyte, but a row is never cut.</summary>
    private const int MaxMessageBytes = 1 << 30;

    public static void Configure<TOptions>(IServiceCollection services, Credentials credentials)
        where TOptions : MessagingOptions
    {
        services.AddSerializer(serializer => serializer.AddAssembly(typeof(IWorkerGrain).Assembly));
        services.Configure<TOptions>(options => options.MaxMessageBodySize = MaxMessageBytes);
        services.Configure<Orleans.Configuration.ClusterOptions>(options => options.ClusterId = options.ServiceId = credentials.ClusterId);
    }
}
