using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Memory;

/// <summary>The part of the <see cref="MemoryPool"/> that one data structure holds.</summary>
internal sealed class Reservation(MemoryPool pool, TaskMetrics metrics) : IDisposable
{
    /// <summary>Granted even by a full pool, so that a starved task does not spill row by row.</summary>
    private const long AlwaysGranted = 256 << 10;

    public long Bytes { get; private set; }

    /// <summary>Makes sure that <paramref name="needed"/> bytes are reserved; false means spill.</summary>
    public bool TryCover(long needed) => needed <= Bytes || TryGrow(needed);

    /// <summary>Reserves exactly this much, even past the limit.</summary>
    public void Set(long bytes)
    {
        if (bytes > Bytes)
        {
            pool.Take(bytes - Bytes);
        }
        else
        {
            pool.Give(Bytes - bytes);
        }

        Record(bytes);
    }

    public void Dispose() => Set(0);

    private bool TryGrow(long needed)
    {
        if (needed > pool.Share)
        {
            return false;
        }

        // Asking for a little more keeps the shared counter out of the row loop.
        var wanted = Math.Min(pool.Share, needed + Math.Min(needed / 8, 1 << 20));
        if (wanted <= AlwaysGranted)
        {
            pool.Take(wanted - Bytes);
        }
        else if (!pool.TryTake(wanted - Bytes))
        {
            return false;
        }

        Record(wanted);
        return true;
    }

    private void Record(long bytes)
    {
        metrics.AddMemory(bytes - Bytes);
        Bytes = bytes;
    }
}
