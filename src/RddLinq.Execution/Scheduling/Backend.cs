using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Scheduling;

/// <summary>Where tasks run and their output is kept: in this process, or on a cluster.</summary>
internal abstract class Backend : IDisposable
{
    /// <summary>How many tasks a query is cut for. It never changes, so whatever is computed again is cut as before.</summary>
    public abstract int Parallelism { get; }

    /// <summary>How many tasks can run at once just now, as workers come and go.</summary>
    public virtual int Slots => Parallelism;

    /// <summary>Tasks run in other processes, where hash codes and object identities differ.</summary>
    public abstract bool IsDistributed { get; }

    /// <summary>The largest join input that every process is asked to hold whole.</summary>
    public abstract long BroadcastLimit { get; }

    public static NotSupportedException RefuseAssignment(string variable) => new(
        $"A lambda assigns to the captured variable '{variable}'. On a cluster each worker would change only its own copy; "
        + "use an accumulator, or return the value from the query.");

    /// <summary>Runs one attempt and streams its rows back, leaving its metrics and effects in <paramref name="task"/>.</summary>
    public abstract IEnumerable<Batch<T>> Run<T>(Partition<T> partition, TaskContext task);

    /// <summary>Refuses a captured variable that could not go where tasks run. A job calls it before its first task.</summary>
    public virtual void VerifyCapture(string name, object? value)
    {
    }

    public abstract bool IsAvailable(BlockId block);

    /// <summary>Frees everything stored under this owner.</summary>
    public abstract void Release(long owner);

    public abstract void Dispose();
}
