using Orleans.Concurrency;
using Orleans.Placement;
using Orleans.Runtime.Placement;
using RddLinq.Cluster.Transport;

namespace RddLinq.Cluster.Workers;

/// <summary>The worker's door. It has no state, so Orleans may deactivate it at any time.</summary>
[Reentrant, PlacedByKey]
internal sealed class WorkerGrain(Node node) : Grain, IWorkerGrain
{
    public Task<WorkerFacts> Open(string session, IDriver driver) => Task.FromResult(node.Open(session, driver));

    public Task Renew(string session, long[] finishedTasks, Guid[] forgottenParcels)
    {
        node[session].Renew(finishedTasks, forgottenParcels);
        return Task.CompletedTask;
    }

    public Task Close(string session) => Task.Run(() => node.Close(session, "disconnected"));

    public Task<TaskReply> Poll(string session, TaskPoll poll) => node[session].Poll(poll);

    public Task<TaskReply> Cancel(string session, long task) => node[session].Cancel(task);

    public Task Release(string session, long owner) => Task.Run(() => node[session].Blocks.Forget(owner));

    public Task<BlockPiece[]> Fetch(string session, BlockRequest request) => Task.Run(() => node[session].Blocks.Serve(request));
}

[Reentrant, StatelessWorker(1)]
internal sealed class RosterGrain(Node node) : Grain, IRosterGrain
{
    public Task<Members> Watch(long knownVersion) => node.Peers.Watch(knownVersion);
}

/// <summary>
/// Places a grain on the silo that its key names, and nowhere else. It needs no directory, whose part on a dead silo would stall calls to live
/// ones.
/// </summary>
[GenerateSerializer, Immutable]
internal sealed class KeyPlacement : PlacementStrategy
{
    public override bool IsUsingGrainDirectory => false;
}

[AttributeUsage(AttributeTargets.Class)]
internal sealed class PlacedByKeyAttribute() : PlacementAttribute(new KeyPlacement());

internal sealed class KeyPlacementDirector : IPlacementDirector
{
    public Task<SiloAddress> OnAddActivation(PlacementStrategy strategy, PlacementTarget target, IPlacementContext context)
    {
        var silo = SiloAddress.FromParsableString(target.GrainIdentity.Key.ToString()!);
        return context.GetCompatibleSilos(target).Contains(silo) ? Task.FromResult(silo) : throw new SiloUnavailableException($"{silo} is not in the cluster.");
    }
}
