using System.Collections.Concurrent;
using RddLinq.Cluster.Transport;
using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Workers;

/// <summary>All that one driver has on this worker: its code, its running tasks and its stored rows.</summary>
internal sealed class Session : IDisposable
{
    /// <summary>The captured values of stages are dropped after this many renewals in a row, a second apart, without a task.</summary>
    public const int IdleRenewals = 5;

    private readonly ConcurrentDictionary<long, RunningTask> tasks = new();
    private int silentTicks;
    private int idleRenewals;
    private volatile bool hasEnded;

    public Session(string name, IDriver driver, Node node)
    {
        (Name, Node) = (name, node);
        Inbox = new Inbox(driver, node);
        Blocks = new WorkerBlocks(name, Inbox, node.Peers);
        Workspace = new Workspace(node.Workspace, Blocks);
    }

    public string Name { get; }

    public Node Node { get; }

    public Inbox Inbox { get; }

    public WorkerBlocks Blocks { get; }

    public Workspace Workspace { get; }

    public bool HasEnded => hasEnded;

    public int CountSilentTick() => Interlocked.Increment(ref silentTicks);

    public void Renew(long[] finishedTasks, Guid[] forgottenParcels)
    {
        Hear(finishedTasks);
        Inbox.Forget(forgottenParcels);
        idleRenewals = tasks.IsEmpty ? idleRenewals + 1 : 0;
        if (idleRenewals == IdleRenewals)
        {
            Inbox.ForgetStages();
        }
    }

    public Task<TaskReply> Poll(TaskPoll poll)
    {
        // Short tasks may come and go between two renewals.
        idleRenewals = 0;
        Hear(poll.FinishedTasks);
        return (poll.Sequence == 0 ? TaskOf(poll.Task) : tasks.GetValueOrDefault(poll.Task))?.Poll(poll) ?? throw new SessionEndedException();
    }

    /// <summary>It may overtake the task's first poll, which then finds the task cancelled.</summary>
    public Task<TaskReply> Cancel(long task) => TaskOf(task).Cancel();

    public void Dispose()
    {
        hasEnded = true;
        foreach (var task in tasks.Values)
        {
            task.Cancel().Ignore();
        }

        Workspace.Dispose();
        Inbox.Dispose();
    }

    private RunningTask TaskOf(long id) => tasks.GetOrAdd(id, static (_, session) => new RunningTask(session), this);

    /// <summary>A task is kept until the driver says so, because its last reply may have to be repeated.</summary>
    private void Hear(long[] finishedTasks)
    {
        Volatile.Write(ref silentTicks, 0);
        Array.ForEach(finishedTasks, id => tasks.TryRemove(id, out _));
    }
}
