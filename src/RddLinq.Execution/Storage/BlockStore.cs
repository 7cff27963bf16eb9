using System.Collections.Concurrent;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>The task outputs and join tables that this process holds. A worker extends it to read other workers' blocks.</summary>
internal class BlockStore(string? worker = null) : IDisposable
{
    private readonly ConcurrentDictionary<long, Holdings> owners = new();

    /// <summary>Keeps anything from being added to holdings that a release has already taken.</summary>
    private readonly Lock gate = new();

    private long serial;

    public bool IsEmpty => owners.IsEmpty;

    /// <summary>Seals the rows and takes them over. A task calls it last, so a failed attempt publishes nothing.</summary>
    public StoredOutput Publish<T>(RowStore<T> rows, TaskContext task)
    {
        rows.Seal();
        var block = new BlockId(task.Owner, Interlocked.Increment(ref serial), worker);
        var buckets = Enumerable.Range(0, rows.BucketCount);
        var output = new StoredOutput(block, [.. buckets.Select(rows.RowsIn)], [.. buckets.Select(rows.BytesIn)]);
        task.Metrics.BytesStored += output.Bytes.Sum();
        task.Metrics.NoteRows(output.Rows.Sum());
        lock (gate)
        {
            HoldingsOf(task.Owner).Blocks[block.Serial] = rows;
        }

        return output;
    }

    public virtual IEnumerable<Batch<T>> Read<T>(BlockId block, int bucket, TaskContext task)
    {
        var rows = (RowStore<T>?)Find(block) ?? throw new BlockLostException(block);
        using var batches = rows.Read(bucket, task.Cancellation).GetEnumerator();
        while (Advance())
        {
            yield return batches.Current;
        }

        bool Advance()
        {
            try
            {
                return batches.MoveNext();
            }
            catch (CorruptSpillException error)
            {
                Drop(block);
                DropDamaged(block, task.Cancellation);
                throw new BlockLostException(block, error);
            }
        }
    }

    /// <summary>The <see cref="RowStore{T}"/> of a block held here, or null.</summary>
    public IDisposable? Find(BlockId block) => owners.GetValueOrDefault(block.Owner)?.Blocks.GetValueOrDefault(block.Serial);

    /// <summary>The place of the table that this process's tasks build from the owner's blocks. It lasts as long as they do.</summary>
    public SharedTable Shared(long owner, TaskContext task)
    {
        lock (gate)
        {
            return HoldingsOf(owner).Shared ??= new SharedTable(task.Workspace.Memory);
        }
    }

    public void Drop(BlockId block)
    {
        if (owners.TryGetValue(block.Owner, out var holdings) && holdings.Blocks.TryRemove(block.Serial, out var rows))
        {
            rows.Dispose();
        }
    }

    public void Release(long owner)
    {
        Holdings? holdings;
        lock (gate)
        {
            owners.TryRemove(owner, out holdings);
        }

        if (holdings is not null)
        {
            holdings.Shared?.Dispose();
            foreach (var (_, rows) in holdings.Blocks)
            {
                rows.Dispose();
            }
        }
    }

    public void Dispose()
    {
        foreach (var (owner, _) in owners)
        {
            Release(owner);
        }
    }

    /// <summary>What damaged one file has seldom stopped there, and one recovery for all costs far less than one for each.</summary>
    private void DropDamaged(BlockId neighbour, CancellationToken cancellation)
    {
        foreach (var (serial, rows) in owners.GetValueOrDefault(neighbour.Owner)?.Blocks ?? [])
        {
            if (!rows.IsIntact(cancellation))
            {
                Drop(neighbour with { Serial = serial });
            }
        }
    }

    private Holdings HoldingsOf(long owner) => owners.GetOrAdd(owner, static _ => new Holdings());

    private sealed class Holdings
    {
        public ConcurrentDictionary<long, IRowStore> Blocks { get; } = new(1, 4);

        public SharedTable? Shared { get; set; }
    }
}
