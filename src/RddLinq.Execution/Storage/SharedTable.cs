using RddLinq.Execution.Memory;

namespace RddLinq.Execution.Storage;

/// <summary>
/// A structure that tasks build from stored rows and share. While no task uses it the pool may drop it, so that the tables of
/// one job's many joins do not pile up. If it is wanted again after that, it stays.
/// </summary>
internal sealed class SharedTable(MemoryPool pool) : IEvictable, IDisposable
{
    private readonly Lock gate = new();
    private IDisposable? table;
    private LinkedListNode<IEvictable>? offer;
    private int users;
    private bool wasEvicted;
    private bool isDisposed;

    /// <param name="owned">Receives the lease, which the task disposes of when it ends.</param>
    public T Use<T>(Func<T> build, List<IDisposable> owned)
        where T : IDisposable
    {
        lock (gate)
        {
            pool.Withdraw(offer);
            table ??= build();
            users++;
            owned.Add(new Lease(this));
            return (T)table;
        }
    }

    /// <summary>Never waits, because the thread that holds the lock may be evicting too.</summary>
    public void Evict()
    {
        if (gate.TryEnter())
        {
            wasEvicted |= users == 0;
            DropIfUnused();
            gate.Exit();
        }
    }

    public void Dispose()
    {
        lock (gate)
        {
            isDisposed = true;
            pool.Withdraw(offer);
            DropIfUnused();
        }
    }

    private void Return()
    {
        lock (gate)
        {
            users--;
            if (isDisposed)
            {
                DropIfUnused();
            }
            else if (users == 0 && !wasEvicted)
            {
                offer = pool.Offer(this);
            }
        }
    }

    private void DropIfUnused()
    {
        if (users == 0)
        {
            table?.Dispose();
            table = null;
        }
    }

    private sealed class Lease(SharedTable shared) : IDisposable
    {
        public void Dispose() => shared.Return();
    }
}
