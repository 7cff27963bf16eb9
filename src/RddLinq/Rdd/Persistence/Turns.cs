namespace RddLinq.Rdd.Persistence;

/// <summary>A lock that a cancelled job stops waiting for.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for holds nothing to free.")]
internal sealed class Turns
{
    private readonly SemaphoreSlim free = new(1);

    public Turn Take(CancellationToken cancellation)
    {
        free.Wait(cancellation);
        return new Turn(free);
    }

    public readonly struct Turn(SemaphoreSlim free) : IDisposable
    {
        public void Dispose() => free.Release();
    }
}
