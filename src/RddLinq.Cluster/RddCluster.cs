using Microsoft.Extensions.Logging.Abstractions;
using RddLinq.Cluster.Driver;

namespace RddLinq;

/// <summary>Runs queries on a cluster of <c>rddlinq-worker</c> processes.</summary>
public static class RddCluster
{
    /// <summary>Connects to a cluster, and returns a context whose queries run on its workers.</summary>
    /// <param name="cluster">Where the cluster is, and its credentials.</param>
    /// <param name="options">As for a local context. The memory limit and the temporary folder are the driver's; each worker has its own.</param>
    /// <param name="cancellationToken">Gives up connecting.</param>
    /// <returns>A context. Disposing of it frees all that it holds on the workers.</returns>
    /// <exception cref="System.Security.Authentication.AuthenticationException">The credentials are missing, or are not this cluster's.</exception>
    /// <exception cref="IOException">No worker answered in time.</exception>
    /// <exception cref="NotSupportedException">The workers run another version of RddLinq or of .NET.</exception>
    public static async Task<RddContext> ConnectAsync(ClusterOptions cluster, RddOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(cluster);
        (options ??= new()).Validate();
        var backend = await ClusterBackend.Connect(cluster, options.ChosenParallelism, options.LoggerFactory ?? NullLoggerFactory.Instance, cancellationToken)
            .ConfigureAwait(false);
        try
        {
            return new RddContext(options, _ => backend);
        }
        catch
        {
            backend.Dispose();
            throw;
        }
    }
}
