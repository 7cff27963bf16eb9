using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;

namespace RddLinq.Rdd.Partitioning;

/// <summary>
/// A value that is fixed when it is first known. Unlike <see cref="Lazy{T}"/>, it can be given its value, forgets a failure,
/// and may rest on a chain of thousands of others.
/// </summary>
internal sealed class Deferred<T>(Func<T> compute)
{
    private StrongBox<T>? box;

    public bool IsKnown => box is not null;

    public T Value => box is { } known ? known.Value! : Settle(StackGuard.Run(compute, static compute => compute()));

    /// <returns>The value that came first.</returns>
    public T Settle(T value) => Interlocked.CompareExchange(ref box, new StrongBox<T>(value), null) is { } earlier ? earlier.Value! : value;
}
