using System.Runtime.CompilerServices;
using RddLinq.Execution.Memory;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>A <see cref="RowStore{T}"/> of any type.</summary>
internal interface IRowStore : IDisposable
{
    /// <summary>Reads all that is on disk, to see whether it is still what was written.</summary>
    bool IsIntact(CancellationToken cancellation);
}

/// <summary>
/// Numbered lists of rows, called buckets, that move to disk when memory runs short. Everything that holds many rows
/// holds them here. Once it has spilled, each chunk goes to disk as it fills, so that its rows are collected while young.
/// One thread writes and seals it; then any number may read.
/// </summary>
internal sealed class RowStore<T> : IRowStore, IEvictable
{
    private const int FirstChunkRows = 16;

    /// <summary>Keeps chunks off the large object heap.</summary>
    private const int MaxChunkArrayBytes = 64 << 10;

    /// <summary>
    /// Rows made from spilled rows will mostly spill too. Holding them first would only age them, and old garbage is collected late,
    /// so a store of such rows spills once it has this fraction of its share.
    /// </summary>
    private const int EarlySpillDivisor = 16;

    private readonly Workspace workspace;
    private readonly KeptTypes kept;
    private readonly TaskMetrics metrics;
    private readonly Reservation reservation;
    private readonly Lock gate = new();
    private readonly long maxChunkBytes;
    private readonly int maxChunkRows;
    private readonly bool isFlat = RowSize<T>.IsFlat;
    private TaskContext? writer;
    private Bucket[] buckets;
    private long bytesInMemory;
    private SpillFile? file;
    private LinkedListNode<IEvictable>? offer;
    private int readers;
    private bool isDisposed;

    public RowStore(TaskContext task, int bucketCount = 1)
    {
        workspace = task.Workspace;
        writer = task;
        kept = task.Kept;
        metrics = task.Metrics;
        reservation = task.Reserve();
        buckets = new Bucket[bucketCount];
        BucketCount = bucketCount;

        // A merge holds one chunk of each of up to 256 runs, and a writer one of each bucket.
        maxChunkBytes = Math.Clamp(workspace.Memory.Share / Math.Max(512, 8 * bucketCount), 2 << 10, 256 << 10);
        maxChunkRows = (int)Math.Max(1, Math.Min(maxChunkBytes, MaxChunkArrayBytes) / Unsafe.SizeOf<T>());
    }

    public int BucketCount { get; private set; }

    /// <summary>The rows may be handed to the caller and so outlive the job. Their file has no name, and lasts until this object is collected.</summary>
    public bool IsForCaller { get; init; }

    /// <summary>The rows are to be read many times, so they stay in memory for as long as there is room.</summary>
    public bool IsCache { get; set; }

    public bool HasSpilled => file is not null;

    public long RowsIn(int bucket) => buckets[bucket].ClosedRows + buckets[bucket].Count;

    /// <summary>What the bucket's rows take when they are in memory.</summary>
    public long BytesIn(int bucket) => buckets[bucket].ClosedHeld + buckets[bucket].Held + (RowsIn(bucket) * Unsafe.SizeOf<T>());

    public int AddBucket()
    {
        if (BucketCount == buckets.Length)
        {
            Array.Resize(ref buckets, Math.Max(4, BucketCount * 2));
        }

        return BucketCount++;
    }

    /// <summary>Adds a bucket with these rows.</summary>
    public void AddBucket(IEnumerable<Batch<T>> batches)
    {
        var bucket = AddBucket();
        foreach (var batch in batches)
        {
            Add(bucket, batch.Span);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int bucket, in T row)
    {
        ref var target = ref buckets[bucket];
        if (target.Count == target.Capacity)
        {
            StartChunk(ref target);
        }

        target.Rows![target.Count++] = row;
        if (!isFlat)
        {
            AddHeld(ref target, RowSize<T>.Held(in row, kept));
        }
    }

    public void Add(int bucket, ReadOnlySpan<T> rows)
    {
        if (!isFlat)
        {
            foreach (ref readonly var row in rows)
            {
                Add(bucket, in row);
            }

            return;
        }

        ref var target = ref buckets[bucket];
        while (!rows.IsEmpty)
        {
            if (target.Count == target.Capacity)
            {
                StartChunk(ref target);
            }

            var count = Math.Min(rows.Length, target.Capacity - target.Count);
            rows[..count].CopyTo(target.Rows.AsSpan(target.Count));
            target.Count += count;
            rows = rows[count..];
        }
    }

    /// <summary>Ends the writing. From now on the pool may evict the rows.</summary>
    public void Seal()
    {
        writer = null;
        CloseChunks();
        file?.Flush();
        if (bytesInMemory > 0)
        {
            offer = workspace.Memory.Offer(this);
        }
    }

    /// <summary>Ends the writing of a store that <see cref="IsForCaller"/>, with every row on disk.</summary>
    public void SealForCaller(TaskContext task)
    {
        writer = null;
        Spill();
        file?.LeaveToCollector(task.Leftovers);
    }

    public IEnumerable<Batch<T>> Read(int bucket, CancellationToken cancellation) => Read(bucket, 0, cancellation);

    /// <summary>Resumes a read that has had <paramref name="skippedBatches"/> batches.</summary>
    public IEnumerable<Batch<T>> Read(int bucket, int skippedBatches, CancellationToken cancellation)
    {
        lock (gate)
        {
            if (isDisposed)
            {
                throw new CorruptSpillException("Stored rows were released while they were still needed.");
            }

            Interlocked.Increment(ref readers);
        }

        try
        {
            T[] decoded = [];
            foreach (var chunk in buckets[bucket].Chunks?.Skip(skippedBatches) ?? [])
            {
                cancellation.ThrowIfCancellationRequested();
                if (chunk.Rows is not { } rows)
                {
                    rows = decoded = decoded.Length < chunk.Count ? new T[chunk.Count] : decoded;
                    file!.Read(chunk.Extent, rows.AsSpan(0, chunk.Count));
                }

                yield return new Batch<T>(rows, 0, chunk.Count);
            }
        }
        finally
        {
            Interlocked.Decrement(ref readers);
        }
    }

    public bool IsIntact(CancellationToken cancellation) => buckets.SelectMany(bucket => bucket.Chunks ?? []).All(chunk =>
    {
        cancellation.ThrowIfCancellationRequested();
        return chunk.Rows is not null || file?.IsIntact(chunk.Extent) != false;
    });

    public void Evict()
    {
        lock (gate)
        {
            if (isDisposed)
            {
                return;
            }

            var hadFile = HasSpilled;
            try
            {
                Spill();
            }
            catch
            {
                // The task that wanted the room fails, but these rows may be another job's, and stay as they were.
                if (!hadFile)
                {
                    file?.Dispose();
                    file = null;
                }

                offer = workspace.Memory.Offer(this);
                throw;
            }
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            isDisposed = true;
            workspace.Memory.Withdraw(offer);
            reservation.Dispose();
            file?.Dispose();
            foreach (var bucket in Volatile.Read(ref readers) == 0 ? buckets : [])
            {
                bucket.Chunks?.ForEach(Recycle);
            }
        }
    }

    private static void Recycle(Chunk chunk)
    {
        Recycler<T>.Return(chunk.Rows ?? []);
        chunk.Rows = null;
    }

    private void AddHeld(ref Bucket target, long held)
    {
        target.Held += held;
        bytesInMemory += held;
        if (target.Held >= maxChunkBytes)
        {
            target.Capacity = target.Count;
        }

        if (!reservation.TryCover(bytesInMemory))
        {
            Spill();
        }
    }

    private void StartChunk(ref Bucket target)
    {
        var capacity = Math.Min(maxChunkRows, Math.Max(FirstChunkRows, target.LastCount * 2));
        if (target.Count > 0)
        {
            capacity = Math.Min(maxChunkRows, target.Count * 2);
            var held = target.Held;
            var chunk = target.Close();
            if (HasSpilled)
            {
                Write(chunk);
                bytesInMemory -= held + ((long)chunk.Rows!.Length * Unsafe.SizeOf<T>());
                Recycle(chunk);
            }
        }

        var bytes = (long)capacity * Unsafe.SizeOf<T>();
        var spillsEarly = writer is { HasReadSpill: true } && !HasSpilled && !IsCache && bytesInMemory > workspace.Memory.Share / EarlySpillDivisor;
        if (spillsEarly || !reservation.TryCover(bytesInMemory + bytes))
        {
            Spill();
            reservation.Set(bytes);
        }

        bytesInMemory += bytes;
        target.Rows = Recycler<T>.Rent(capacity);
        target.Capacity = capacity;
    }

    private void CloseChunks()
    {
        foreach (ref var bucket in buckets.AsSpan(0, BucketCount))
        {
            if (bucket.Count > 0)
            {
                bucket.Close();
            }
        }
    }

    private void Spill()
    {
        CloseChunks();
        var written = new List<Chunk>();
        foreach (ref var bucket in buckets.AsSpan(0, BucketCount))
        {
            // The chunks that are still in memory are the last ones.
            var first = bucket.Chunks?.FindLastIndex(static chunk => chunk.Rows is null) + 1 ?? 0;
            written.AddRange(bucket.Chunks?[first..] ?? []);
        }

        written.ForEach(Write);

        // Readers use a chunk's array until it is null, so it goes only once the bytes are on disk.
        file?.Flush();
        written.ForEach(chunk => chunk.Rows = null);
        bytesInMemory = 0;
        reservation.Set(0);
    }

    private void Write(Chunk chunk)
    {
        TaskContext.Current?.Cancellation.ThrowIfCancellationRequested();
        file ??= new SpillFile(workspace.Spills, kept, metrics, isNamed: !IsForCaller);
        chunk.Extent = file.Append<T>(chunk.Rows.AsSpan(0, chunk.Count));
    }

    private sealed class Chunk(T[] rows, int count)
    {
        public volatile T[]? Rows = rows;

        public int Count => count;

        public SpillExtent Extent { get; set; }
    }

    private struct Bucket
    {
        public T[]? Rows;
        public int Count;
        public int Capacity;
        public long Held;
        public List<Chunk>? Chunks;
        public int LastCount;
        public long ClosedRows;
        public long ClosedHeld;

        public Chunk Close()
        {
            (Chunks ??= []).Add(new Chunk(Rows!, Count));
            ClosedRows += Count;
            ClosedHeld += Held;
            LastCount = Count;
            (Rows, Count, Capacity, Held) = (null, 0, 0, 0);
            return Chunks[^1];
        }
    }
}
