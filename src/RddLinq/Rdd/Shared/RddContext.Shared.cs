using RddLinq.Rdd.Steps;

namespace RddLinq;

public sealed partial class RddContext
{
    /// <summary>Wraps a value that many tasks read, so that a cluster's workers each receive it once.</summary>
    public Broadcast<T> Broadcast<T>(T value) => WhileOpen(new Broadcast<T>(value));

    /// <summary>A sum of whole numbers that tasks add to.</summary>
    public Accumulator<long> LongAccumulator(string? name = null) => Accumulator<long>(static () => 0L, static (a, b) => a + b, name);

    /// <summary>A sum of floating-point numbers that tasks add to.</summary>
    public Accumulator<double> DoubleAccumulator(string? name = null) => Accumulator<double>(static () => 0.0, static (a, b) => a + b, name);

    /// <summary>A total of your own that tasks add to.</summary>
    /// <param name="zero">Changes nothing when merged. It is copied for each task.</param>
    /// <param name="merge">Associative. It may change and return its first argument.</param>
    public Accumulator<T> Accumulator<T>(T zero, Func<T, T, T> merge, string? name = null) => Accumulator<T>(Zero.Copies(zero), merge, name);

    /// <summary>A total of your own that tasks add to.</summary>
    /// <param name="zero">Makes a value that changes nothing when merged.</param>
    /// <param name="merge">Associative. It may change and return its first argument.</param>
    public Accumulator<T> Accumulator<T>(Func<T> zero, Func<T, T, T> merge, string? name = null) => WhileOpen(new Accumulator<T>(zero, merge, name));

    /// <summary>A total whose type differs from what is added, such as a list.</summary>
    /// <param name="zero">Makes an empty total.</param>
    /// <param name="add">Adds one item. It may change and return the total.</param>
    /// <param name="merge">Adds one task's total to those before it. It may change and return its first argument.</param>
    public Accumulator<TItem, TTotal> Accumulator<TItem, TTotal>(
        Func<TTotal> zero, Func<TTotal, TItem, TTotal> add, Func<TTotal, TTotal, TTotal> merge, string? name = null) =>
        WhileOpen(new Accumulator<TItem, TTotal>(zero, add, merge, name));

    private T WhileOpen<T>(T created)
    {
        ObjectDisposedException.ThrowIf(IsDisposed, this);
        return created;
    }
}
