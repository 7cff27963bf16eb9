using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Microsoft.Extensions.Logging;
using RddLinq.Execution.Scheduling;

namespace RddLinq.Execution.Telemetry;

/// <summary>Tells a job's listeners what it does. A job that nobody listens to has no monitor, and pays only for finding that out.</summary>
internal sealed class JobMonitor
{
    private readonly long start = Stopwatch.GetTimestamp();
    private readonly List<JobListener> listeners;
    private ExceptionDispatchInfo? listenerError;
    private Exception? error;

    private JobMonitor(List<JobListener> listeners) => this.listeners = listeners;

    /// <summary>Held while listeners are called, and while what they read is changed.</summary>
    public Lock Gate { get; } = new();

    public TimeSpan Elapsed => Stopwatch.GetElapsedTime(start);

    /// <returns>Null if nobody listens.</returns>
    public static JobMonitor? Start(Engine engine, int stageCount, IProgress<JobProgress>? progress, ILogger? logger, JobListener? extra)
    {
        var (isLogged, isTraced, isMetered) = (logger?.IsEnabled(LogLevel.Warning) == true, JobTrace.IsWanted, JobMeters.IsWanted);
        if (progress is null && extra is null && !isLogged && !isTraced && !isMetered)
        {
            return null;
        }

        var id = engine.NewJobId();
        JobListener?[] listeners =
        [
            isLogged ? new JobLog(logger!, id, stageCount) : null,
            isTraced ? new JobTrace(id, stageCount) : null,
            isMetered ? new JobMeters() : null,
            progress is null ? null : new ProgressReports(progress, id, stageCount),
            extra,
        ];
        return new([.. listeners.OfType<JobListener>()]);
    }

    /// <summary>Notes the exception that the job's caller gets.</summary>
    public void Fail(Exception reason) => error ??= reason;

    /// <summary>A listener that throws must not break a task or its clean-up, so it is dropped, and its exception is kept for the end.</summary>
    public void Tell(Action<JobListener> news)
    {
        lock (Gate)
        {
            listeners.RemoveAll(listener =>
            {
                try
                {
                    news(listener);
                    return false;
                }
                catch (Exception thrown)
                {
                    listenerError ??= ExceptionDispatchInfo.Capture(thrown);
                    return true;
                }
            });
        }
    }

    /// <summary>Throws what a listener threw, unless the job has an error of its own.</summary>
    public void End()
    {
        lock (Gate)
        {
            var (time, outcome) = (Elapsed, error is null ? Outcome.Succeeded : error is OperationCanceledException ? Outcome.Stopped : Outcome.Failed);
            Tell(listener => listener.JobEnded(time, outcome, outcome == Outcome.Failed ? error : null));
            listeners.Clear();
        }

        if (error is null)
        {
            Interlocked.Exchange(ref listenerError, null)?.Throw();
        }
    }
}
