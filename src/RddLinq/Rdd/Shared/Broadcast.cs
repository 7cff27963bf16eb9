using RddLinq.Execution.Scheduling;

namespace RddLinq;

/// <summary>A value that tasks only read. On a cluster it is sent to each worker once, however many queries capture it.</summary>
/// <typeparam name="T">The type of the value.</typeparam>
public sealed class Broadcast<T> : IResident
{
    internal Broadcast(T value) => Value = value;

    /// <summary>The value. Do not change it: workers have their own copies.</summary>
    public T Value { get; }

    Func<object> IResident.StandIn()
    {
        var value = Value;
        return () => new Broadcast<T>(value);
    }
}
