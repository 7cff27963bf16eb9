using Orleans.Concurrency;
using RddLinq.Cluster.Transport;

namespace RddLinq.Cluster.Workers;

[Reentrant, StatelessWorker(1)]
internal sealed class RosterGrain(Node node) : Grain, IRosterGrain
{
    public Task<Members> Watch(long knownVersion) => node.Peers.Watch(knownVersion);
}
