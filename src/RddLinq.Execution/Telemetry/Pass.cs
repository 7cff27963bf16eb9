using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Telemetry;

/// <summary>One round of tasks for a stage of a monitored job. Most stages have one, and a stage that no task is cut for has none.</summary>
internal sealed class Pass : IDisposable
{
    private readonly JobMonitor monitor;
    private bool hasStarted;

    private Pass(JobMonitor monitor) => this.monitor = monitor;

    public int Stage { get; private init; }

    /// <summary>Null for the tasks that the plan shows; otherwise why these were added, in words that follow "4 tasks".</summary>
    public string? Purpose { get; private init; }

    /// <summary>Its rows were computed, and counted, before.</summary>
    public bool IsRecovery { get; private init; }

    /// <summary>All its tasks were known before the first began.</summary>
    public bool IsListed { get; private init; }

    /// <summary>When its first task began, since the job did.</summary>
    public TimeSpan Start { get; private set; }

    public int TaskCount { get; private set; }

    /// <summary>The tasks that have ended and will not be tried again.</summary>
    public int TasksCompleted { get; private set; }

    /// <param name="taskCount">Null if tasks are made as rows arrive.</param>
    /// <returns>Null if the job has no monitor.</returns>
    public static Pass? Of(StageScope scope, int stage, string? purpose, int? taskCount) => scope.Job.Monitor is not { } monitor ? null : new(monitor)
    {
        Stage = scope.Bindings.NestedInStage ?? stage,
        Purpose = scope.IsRecovery ? "to recover lost rows" : scope.Bindings.NestedInStage is null ? purpose : "to compute the persisted query",
        IsRecovery = scope.IsRecovery,
        IsListed = taskCount is not null,
        TaskCount = taskCount ?? 0,
    };

    /// <returns>When the attempt began.</returns>
    public TimeSpan StartTask(int partition)
    {
        lock (monitor.Gate)
        {
            TaskCount = Math.Max(TaskCount, partition + 1);
            if (!hasStarted)
            {
                (hasStarted, Start) = (true, monitor.Elapsed);
                monitor.Tell(listener => listener.PassStarted(this));
            }

            return monitor.Elapsed;
        }
    }

    public void EndTask(int partition, int attempt, TimeSpan began, TaskContext context, Outcome outcome, Exception? error)
    {
        var metrics = context.Metrics;
        var task = new TaskFigures(
            partition, attempt, began, monitor.Elapsed, outcome, metrics.Rows, metrics.PeakMemory, metrics.BytesStored, metrics.BytesSpilled)
        {
            Worker = context.Worker,
            Error = error,
            Counts = metrics.Counts?.ToDictionary(count => count.Key, count => count.Value.Value),
        };
        lock (monitor.Gate)
        {
            TasksCompleted += outcome == Outcome.Failed ? 0 : 1;
            monitor.Tell(listener => listener.TaskEnded(this, task));
        }
    }

    public void Dispose()
    {
        if (hasStarted)
        {
            var time = monitor.Elapsed - Start;
            monitor.Tell(listener => listener.PassEnded(this, time));
        }
    }
}
