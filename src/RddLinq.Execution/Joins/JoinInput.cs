using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Joins;

/// <summary>The stored rows of a join's build side. It travels with a task and becomes a table where the task runs.</summary>
/// <param name="SharedUnder">The owner under which a process's tasks share one table; null for a table of one task.</param>
internal sealed record JoinInput<TKey, TRow>(
    Partition<Keyed<TKey, TRow>> Rows, long Count, long Bytes, KeyEquality<TKey> Equality, bool HasIntegerKey, long? SharedUnder) : ITaskArgument
{
    /// <summary>What the build side threw after these rows.</summary>
    public Failure? Failure { get; init; }

    public object Resolve(TaskContext task, List<IDisposable> owned)
    {
        if (SharedUnder is { } owner)
        {
            return task.Workspace.Blocks.Shared(owner, task).Use(() => new JoinTable<TKey, TRow>(this, task), owned);
        }

        owned.Add(new JoinTable<TKey, TRow>(this, task));
        return owned[^1];
    }
}

/// <summary>A build side that threw. The exception surfaces at the first row that probes it.</summary>
internal sealed record FailedJoinInput<TKey, TRow>(Failure Failure) : ITaskArgument
{
    public object Resolve(TaskContext task, List<IDisposable> owned) => new JoinTable<TKey, TRow>(Failure);
}
