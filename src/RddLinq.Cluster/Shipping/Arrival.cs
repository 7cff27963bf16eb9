namespace RddLinq.Cluster.Shipping;

/// <summary>Something that is fetched once. Unlike a <see cref="Lazy{T}"/>, it tries again after a failure, which may have been the network's.</summary>
internal sealed class Arrival
{
    private readonly Lock gate = new();
    private object? value;

    public T Get<T>(Func<T> fetch)
        where T : class
    {
        lock (gate)
        {
            return (T)(value ??= fetch());
        }
    }
}
