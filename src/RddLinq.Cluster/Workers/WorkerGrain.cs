using Orleans.Concurrency;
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
