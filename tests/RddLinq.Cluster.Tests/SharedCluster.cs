// The traffic counters belong to the process, and a cluster at a time is enough for a small machine.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace RddLinq.Cluster.Tests;

/// <summary>Two worker processes, with so little memory that large shuffles spill, for the tests that do them no harm.</summary>
public sealed class SharedCluster : IAsyncLifetime
{
    internal LoopbackCluster Cluster { get; private set; }

    public RddContext Rdd { get; private set; }

    public async Task InitializeAsync()
    {
        Cluster = await LoopbackCluster.Start(2, ["--threads", "2", "--memory", "32M"]);
        Rdd = await Connect();

        // Sends this assembly now, so that it does not count in the traffic of whichever test comes first.
        await Rdd.Range(0, 8, partitions: 8).Map(x => x).CollectAsync();
    }

    public Task<RddContext> Connect(RddOptions options = null) => RddCluster.ConnectAsync(Cluster.Options, options);

    public async Task DisposeAsync()
    {
        using (Cluster)
        {
            await (Rdd?.DisposeAsync() ?? default);
        }
    }
}

[CollectionDefinition(nameof(SharedCluster))]
public sealed class SharedClusterDefinition : ICollectionFixture<SharedCluster>;
