using RddLinq.Execution.Expressions;
using RddLinq.Execution.Tasks;
using RddLinq.Execution.Telemetry;

namespace RddLinq.Execution.Scheduling;

/// <summary>One run of one stage, on the driver. It owns the stage's inputs, which are freed when the stage ends.</summary>
internal sealed class StageScope : IDisposable
{
    private readonly CancellationTokenSource cancellation = new();
    private readonly CancellationTokenRegistration link;
    private Dictionary<object, Lazy<object>>? memo;
    private List<IDisposable>? owned;
    private bool isDisposed;

    public StageScope(Job job, Bindings bindings, CancellationToken parent)
    {
        Job = job;
        Bindings = bindings;
        Cancellation = cancellation.Token;
        link = parent.UnsafeRegister(static scope => StackGuard.Run((StageScope)scope!, static scope => scope.Cancel()), this);
    }

    public Job Job { get; }

    public Bindings Bindings { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>The rows are consumed in order as they come, and perhaps not to the end.</summary>
    public bool IsStreamed { get; init; }

    /// <summary>The stage ran before, so its effects have been counted.</summary>
    public bool IsRecovery { get; init; }

    /// <summary>Hears of the tasks that run in this scope, if the job has a monitor.</summary>
    public Pass? Pass { get; set; }

    public Backend Backend => Job.Engine.Backend;

    public int Parallelism => Bindings.IsSequential ? 1 : Backend.Parallelism;

    public object? this[Slot slot] => Bindings.Values[slot.Index];

    /// <summary>A scope that is cancelled with this one. The caller disposes of it.</summary>
    public StageScope Child(bool streamed, Bindings? bindings = null) =>
        new(Job, bindings ?? Bindings, Cancellation) { IsStreamed = streamed, IsRecovery = IsRecovery };

    /// <summary>A scope in which to compute this one's rows again. The caller disposes of it.</summary>
    public StageScope ForRecovery(CancellationToken cancellation) => new(Job, Bindings, cancellation) { IsRecovery = true };

    public TaskContext NewTask(long owner = 0) => new()
    {
        Workspace = Job.Engine.Workspace,
        Cancellation = Cancellation,
        Kept = Bindings.Kept,
        Owner = owner,
        IsStreamed = IsStreamed,
        Leftovers = Bindings.HandsOutGroups ? null : Job.Leftovers,
    };

    public T Own<T>(T resource)
        where T : IDisposable
    {
        lock (cancellation)
        {
            if (!isDisposed)
            {
                (owned ??= []).Add(resource);
                return resource;
            }
        }

        resource.Dispose();
        throw new OperationCanceledException(Cancellation);
    }

    /// <summary>Computes a value once for this scope.</summary>
    public T Once<T>(object key, Func<T> compute)
        where T : class
    {
        Lazy<object>? value;
        lock (cancellation)
        {
            if (!(memo ??= []).TryGetValue(key, out value))
            {
                memo[key] = value = new Lazy<object>(compute);
            }
        }

        return (T)value.Value;
    }

    public void Cancel() => cancellation.Cancel();

    /// <summary>The token source has no timer or wait handle, so it is left to the collector and stays safe to cancel.</summary>
    public void Dispose()
    {
        List<IDisposable>? resources;
        lock (cancellation)
        {
            isDisposed = true;
            (resources, owned, memo) = (owned, null, null);
        }

        link.Unregister();
        resources?.ForEach(static resource => StackGuard.Run(resource, static resource => resource.Dispose()));
    }
}
