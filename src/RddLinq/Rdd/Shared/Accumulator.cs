using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq;

/// <summary>
/// A total that tasks add to and the caller reads. Each task adds to a zero of its own, which is merged in partition order once
/// the task has succeeded, so a task that is retried counts once.
/// </summary>
/// <typeparam name="TItem">What is added.</typeparam>
/// <typeparam name="TTotal">The type of the total.</typeparam>
public class Accumulator<TItem, TTotal> : IResident
{
    private readonly Lock gate = new();
    private readonly Func<TTotal> zero;
    private readonly Func<TTotal, TItem, TTotal> add;
    private readonly Func<TTotal, TTotal, TTotal> merge;
    private TTotal total;

    internal Accumulator(Func<TTotal> zero, Func<TTotal, TItem, TTotal> add, Func<TTotal, TTotal, TTotal> merge, string? name)
    {
        ArgumentNullException.ThrowIfNull(zero);
        ArgumentNullException.ThrowIfNull(merge);
        ArgumentNullException.ThrowIfNull(add);
        (this.zero, this.add, this.merge, Name, total) = (zero, add, merge, name, zero());
    }

    /// <summary>The name that it was given, if any.</summary>
    public string? Name { get; }

    /// <summary>The total of the tasks that have finished. Read it after an action, not inside a lambda.</summary>
    public TTotal Value
    {
        get
        {
            lock (gate)
            {
                return total;
            }
        }
    }

    /// <summary>Adds to the total, from a query's lambda or from anywhere else.</summary>
    public void Add(TItem value)
    {
        if (TaskContext.Current is not { } task)
        {
            lock (gate)
            {
                total = add(total, value);
            }

            return;
        }

        if (!(task.Effects ??= []).TryGetValue(this, out var effect))
        {
            task.Effects[this] = effect = new Pending(this, zero());
        }

        ((Pending)effect).Add(value);
    }

    /// <summary>Sets the total back to zero.</summary>
    public void Reset()
    {
        lock (gate)
        {
            total = zero();
        }
    }

    Func<object> IResident.StandIn() => StandIn(zero, add, merge, Name);

    private protected virtual Func<object> StandIn(Func<TTotal> start, Func<TTotal, TItem, TTotal> step, Func<TTotal, TTotal, TTotal> combine, string? name) =>
        () => new Accumulator<TItem, TTotal>(start, step, combine, name);

    private sealed class Pending(Accumulator<TItem, TTotal> owner, TTotal part) : ITaskEffect
    {
        public void Add(TItem value) => part = owner.add(part, value);

        public void Commit()
        {
            lock (owner.gate)
            {
                owner.total = owner.merge(owner.total, part);
            }
        }
    }
}

/// <summary>An accumulator whose total has the type of what is added.</summary>
/// <typeparam name="T">The type of both.</typeparam>
public sealed class Accumulator<T> : Accumulator<T, T>
{
    internal Accumulator(Func<T> zero, Func<T, T, T> merge, string? name)
        : base(zero, merge, merge, name)
    {
    }

    private protected override Func<object> StandIn(Func<T> start, Func<T, T, T> step, Func<T, T, T> combine, string? name) =>
        () => new Accumulator<T>(start, combine, name);
}
