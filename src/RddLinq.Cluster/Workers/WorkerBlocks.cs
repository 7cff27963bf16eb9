using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Workers;

/// <summary>
/// One session's stored rows, and both ends of the shuffle. The reader asks for one piece at a time and says where it
/// left off, so the holder keeps nothing for it and is never ahead of it.
/// </summary>
internal sealed class WorkerBlocks(string session, Inbox inbox, Peers peers) : BlockStore(session)
{
    private const int MinPieceBytes = 32 << 10;

    private readonly string session = session;
    private readonly ConcurrentDictionary<long, WirePolicy> policies = new();
    private readonly ConditionalWeakTable<TaskContext, Reading> readings = [];

    /// <summary>Rows stored under this owner leave the worker under this policy.</summary>
    public void Expect(long owner, WirePolicy policy) => policies[owner] = policy;

    public long BytesFetchedBy(TaskContext task) => readings.TryGetValue(task, out var reading) ? reading.Bytes : 0;

    public void Forget(long owner)
    {
        Release(owner);
        policies.TryRemove(owner, out _);
        inbox.ForgetOwner(owner);
    }

    public override IEnumerable<Batch<T>> Read<T>(BlockId block, int bucket, TaskContext task) =>
        block.Worker == session ? base.Read<T>(block, bucket, task) : Fetch<T>(block, bucket, task);

    public BlockPiece[] Serve(BlockRequest request) => Array.ConvertAll(request.Serials, serial =>
    {
        var (block, policy) = (new BlockId(request.Owner, serial, session), policies.GetValueOrDefault(request.Owner, inbox.Policy));
        try
        {
            return Find(block) is { } rows
                ? Generic.Call<BlockPiece>(typeof(WorkerBlocks), nameof(Cut), rows.GetType().GenericTypeArguments, rows, request, policy)
                : new BlockPiece(null);
        }
        catch (CorruptSpillException)
        {
            Drop(block);
            return new BlockPiece(null);
        }
        catch (Exception error)
        {
            return new BlockPiece(null, Error: inbox.Policy.Encode(error).Bytes);
        }
    });

    private static BlockPiece Cut<T>(RowStore<T> rows, BlockRequest request, WirePolicy policy)
    {
        var chunk = new RowChunk();
        foreach (var batch in rows.Read(request.Bucket, request.SkippedBatches, CancellationToken.None))
        {
            chunk.Add(batch.Span, policy);
            if (chunk.Length >= request.MaxBytes)
            {
                break;
            }
        }

        return new BlockPiece(chunk.Take(), rows.RowsIn(request.Bucket));
    }

    private IEnumerable<Batch<T>> Fetch<T>(BlockId block, int bucket, TaskContext task)
    {
        var reading = readings.GetOrCreateValue(task);
        var (batches, rows) = (0, 0L);
        BlockPiece? piece;
        do
        {
            task.Cancellation.ThrowIfCancellationRequested();
            piece = batches == 0 && reading.Ahead.Remove((block, bucket), out var early) ? early : Request(block, bucket, batches, reading, task);
            if (piece.Rows is null)
            {
                throw piece.Error is null ? new BlockLostException(block) : inbox.Policy.Decode<Exception>(piece.Error);
            }

            foreach (var batch in RowChunk.Read<T>(piece.Rows, inbox.Policy))
            {
                (batches, rows) = (batches + 1, rows + batch.Count);
                yield return batch;
            }
        }
        while (rows < piece.RowsInBucket);
    }

    private BlockPiece Request(BlockId block, int bucket, int skippedBatches, Reading reading, TaskContext task)
    {
        // A merge holds a piece of every output at once.
        var outputs = inbox.OutputsOf(block.Owner);
        var maxBytes = (int)Math.Clamp(task.Workspace.Memory.Share / (2L * (outputs.Length + 1)), MinPieceBytes, RowChunk.FullBytes);
        BlockId[] blocks =
            [block, .. skippedBatches == 0 ? Companions(outputs, block, bucket, maxBytes).Where(other => !reading.Ahead.ContainsKey((other, bucket))) : []];
        var request = new BlockRequest(block.Owner, Array.ConvertAll(blocks, each => each.Serial), bucket, skippedBatches, maxBytes);
        try
        {
            var pieces = peers.Fetch(block.Worker!, request, task.Cancellation).GetAwaiter().GetResult();
            reading.Bytes += pieces.Sum(piece => piece.Rows?.LongLength ?? 0);
            foreach (var (other, piece) in blocks.Zip(pieces).Skip(1))
            {
                reading.Ahead[(other, bucket)] = piece;
            }

            return pieces[0];
        }
        catch (Exception error) when (error is SessionEndedException or WorkerLostException)
        {
            throw new BlockLostException(block, new IOException($"They were on the worker at {Addresses.WorkerOf(block.Worker!)}.", error));
        }
    }

    /// <summary>The small blocks on the same worker that the task will read next. Asking for them now saves a call for each.</summary>
    private static IEnumerable<BlockId> Companions(StoredOutput[] outputs, BlockId block, int bucket, long room) => outputs
        .SkipWhile(output => output.Block != block)
        .Where(output => output.Block.Worker == block.Worker && bucket < output.Rows.Count && output.Rows[bucket] > 0)
        .TakeWhile(output => (room -= output.Bytes[bucket]) > 0)
        .Select(output => output.Block)
        .Skip(1);

    private sealed class Reading
    {
        public Dictionary<(BlockId Block, int Bucket), BlockPiece> Ahead { get; } = [];

        public long Bytes { get; set; }
    }
}
