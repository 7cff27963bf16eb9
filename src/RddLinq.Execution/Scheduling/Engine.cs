using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Scheduling;

/// <summary>Everything that the jobs of one context share.</summary>
internal sealed class Engine(Workspace workspace, Backend backend, int maxTaskAttempts) : IDisposable
{
    private readonly HashSet<Job> jobs = [];
    private long owners;
    private long jobIds;
    private bool isDisposed;

    public Workspace Workspace => workspace;

    public Backend Backend => backend;

    public int MaxTaskAttempts => maxTaskAttempts;

    public HelperThreads Helpers { get; } = new();

    /// <summary>A new key to store blocks under.</summary>
    public long NewOwner() => Interlocked.Increment(ref owners);

    public long NewJobId() => Interlocked.Increment(ref jobIds);

    public void Add(Job job)
    {
        lock (jobs)
        {
            ObjectDisposedException.ThrowIf(isDisposed, "RddContext");
            jobs.Add(job);
        }
    }

    public void Remove(Job job)
    {
        lock (jobs)
        {
            jobs.Remove(job);
        }
    }

    /// <summary>Cancels the jobs that are still running and frees all stored rows.</summary>
    public void Dispose()
    {
        Job[] running;
        lock (jobs)
        {
            if (isDisposed)
            {
                return;
            }

            isDisposed = true;
            running = [.. jobs];
        }

        Array.ForEach(running, job => job.Cancel());
        Helpers.Dispose();
        backend.Dispose();
        workspace.Dispose();
    }
}
