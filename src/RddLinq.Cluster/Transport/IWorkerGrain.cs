namespace RddLinq.Cluster.Transport;

/// <summary>
/// One worker, keyed by its silo's address. A session is one driver's stay on it. Every call may be repeated without harm,
/// so a caller that gets no answer simply asks again.
/// </summary>
internal interface IWorkerGrain : IGrainWithStringKey
{
    Task<WorkerFacts> Open(string session, IDriver driver);

    /// <summary>Tells the worker that the driver lives, and what it no longer needs.</summary>
    Task Renew(string session, long[] finishedTasks, Guid[] forgottenParcels);

    Task Close(string session);

    /// <summary>Starts the task if need be, and waits a moment for its next rows.</summary>
    Task<TaskReply> Poll(string session, TaskPoll poll);

    /// <summary>Cancels the task, and waits a moment for it to end.</summary>
    Task<TaskReply> Cancel(string session, long task);

    Task Release(string session, long owner);

    /// <summary>Called by another worker: one piece of each block.</summary>
    Task<BlockPiece[]> Fetch(string session, BlockRequest request);
}

[GenerateSerializer, Immutable]
internal sealed record WorkerFacts(int Threads, long MemoryLimit, string Build);
