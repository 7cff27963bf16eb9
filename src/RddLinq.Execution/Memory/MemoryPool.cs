namespace RddLinq.Execution.Memory;

/// <summary>The one memory budget of a context or a worker.</summary>
internal sealed class MemoryPool(long limit, int parallelism)
{
    private readonly Lock gate = new();
    private readonly LinkedList<IEvictable> evictable = [];
    private long used;

    /// <summary>
    /// Two fifths of what the process may use, container limits and the GC's hard limit included. The rest is for the
    /// user's own data and for garbage not yet collected.
    /// </summary>
    public static long DefaultLimit => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 5 * 2;

    public long Limit => limit;

    public long Used => Volatile.Read(ref used);

    /// <summary>The most that one table, sort or buffer may hold: each running task has one filling and one draining.</summary>
    public long Share { get; } = Math.Max(1, limit / (2L * parallelism));

    /// <summary>Takes the bytes if there is room, or if evicting finished rows makes room.</summary>
    public bool TryTake(long bytes)
    {
        while (Interlocked.Add(ref used, bytes) > limit)
        {
            Give(bytes);
            if (OldestEvictable() is not { } victim)
            {
                return false;
            }

            victim.Evict();
        }

        return true;
    }

    /// <summary>Takes the bytes even past the limit, for the minimum that a task needs to make progress.</summary>
    public void Take(long bytes)
    {
        if (!TryTake(bytes))
        {
            Charge(bytes);
        }
    }

    /// <summary>Counts bytes that are held already. It never blocks or fails; whoever asks for memory next makes the room.</summary>
    public void Charge(long bytes) => Interlocked.Add(ref used, bytes);

    public void Give(long bytes) => Interlocked.Add(ref used, -bytes);

    public LinkedListNode<IEvictable> Offer(IEvictable rows)
    {
        lock (gate)
        {
            return evictable.AddLast(rows);
        }
    }

    public void Withdraw(LinkedListNode<IEvictable>? offer)
    {
        if (offer is null)
        {
            return;
        }

        lock (gate)
        {
            offer.List?.Remove(offer);
        }
    }

    private IEvictable? OldestEvictable()
    {
        lock (gate)
        {
            var oldest = evictable.First;
            oldest?.List!.Remove(oldest);
            return oldest?.Value;
        }
    }
}
