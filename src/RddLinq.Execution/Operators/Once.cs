using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>A value that the first row to need it computes, for all the others.</summary>
internal abstract class Once
{
    /// <summary>Computes it now, keeping any exception for whoever reads it. After this it is plain data that can travel.</summary>
    public abstract void Settle();
}

internal sealed class Once<T>(Func<T> compute) : Once
{
    private Func<T>? pending = compute;
    private volatile bool hasValue;
    private T value = default!;
    private Failure? failure;

    public T Value => hasValue ? value : Wait();

    public override void Settle()
    {
        lock (this)
        {
            if (pending is null)
            {
                return;
            }

            try
            {
                value = pending();
                hasValue = true;
            }
            catch (Exception error)
            {
                failure = new Failure(error);
            }

            pending = null;
        }
    }

    private T Wait()
    {
        Settle();
        failure?.Throw();
        return value;
    }
}
