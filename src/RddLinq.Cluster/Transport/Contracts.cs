using RddLinq.Cluster.Shipping;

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

/// <summary>Orleans' view of the membership, from whichever worker the driver's call reaches.</summary>
internal interface IRosterGrain : IGrainWithIntegerKey
{
    /// <summary>Waits a moment for a version after <paramref name="knownVersion"/>.</summary>
    Task<Members> Watch(long knownVersion);
}

/// <summary>What workers may ask of a driver.</summary>
internal interface IDriver : IGrainObserver
{
    /// <param name="ownVersion">The module id of the worker's own assembly of that name, if it has one.</param>
    /// <returns>Null if the driver has no other.</returns>
    Task<AssemblyFacts?> FindAssembly(string name, Guid ownVersion);

    /// <returns>Null if the parcel is no longer on offer.</returns>
    Task<ParcelPiece?> Fetch(Guid parcel, int offset);
}

/// <summary>The worker does not know the session, or is itself gone.</summary>
[GenerateSerializer]
internal sealed class SessionEndedException() : Exception("The worker stopped, or had not heard from the driver for too long.");

[GenerateSerializer, Immutable]
internal sealed record WorkerFacts(int Threads, long MemoryLimit, string Build);

[GenerateSerializer, Immutable]
internal sealed record Members(long Version, string[] Silos);

/// <param name="Sequence">Counts the task's polls from 0. The same number gets the same reply.</param>
/// <param name="Order">A <see cref="TaskOrder"/>, in the first poll.</param>
/// <param name="IsStreamed">Rows are wanted as soon as there are any.</param>
[GenerateSerializer, Immutable]
internal sealed record TaskPoll(long Task, int Sequence, Packet Order, bool IsStreamed, long[] FinishedTasks);

/// <param name="Rows">A <see cref="RowChunk"/>.</param>
/// <param name="Outcome">A <see cref="TaskOutcome"/>, once the task has ended.</param>
[GenerateSerializer, Immutable]
internal sealed record TaskReply(byte[] Rows, byte[]? Outcome);

[GenerateSerializer, Immutable]
internal sealed record BlockRequest(long Owner, long[] Serials, int Bucket, int SkippedBatches, int MaxBytes);

/// <param name="Rows">A <see cref="RowChunk"/>; null if the block is lost or could not be encoded.</param>
/// <param name="RowsInBucket">Tells the reader when it has had them all.</param>
/// <param name="Error">The exception that encoding threw.</param>
[GenerateSerializer, Immutable]
internal sealed record BlockPiece(byte[]? Rows, long RowsInBucket = 0, byte[]? Error = null);

/// <summary>The parcels of an assembly's file and of its debugging symbols, named by their content.</summary>
[GenerateSerializer, Immutable]
internal sealed record AssemblyFacts(Guid Image, Guid? Symbols);

[GenerateSerializer, Immutable]
internal sealed record ParcelPiece(byte[] Bytes, int TotalLength);
