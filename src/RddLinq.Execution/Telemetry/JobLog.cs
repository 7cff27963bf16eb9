using Microsoft.Extensions.Logging;

namespace RddLinq.Execution.Telemetry;

/// <summary>Writes a job to the user's logger.</summary>
internal sealed partial class JobLog : JobListener
{
    private readonly ILogger logger;
    private readonly long jobId;

    public JobLog(ILogger logger, long jobId, int stageCount)
    {
        (this.logger, this.jobId) = (logger, jobId);
        LogJobStarted(jobId, stageCount);
    }

    public override void PassStarted(Pass pass) => LogStageStarted(jobId, pass.Stage);

    public override void TaskEnded(Pass pass, TaskFigures task)
    {
        var (outcome, milliseconds) = (task.Outcome.Name(), (task.End - task.Start).TotalMilliseconds);
        if (task.Outcome == Outcome.Failed)
        {
            LogTaskFailed(task.Error, jobId, pass.Stage, task.Partition, task.Attempt);
        }
        else
        {
            LogTaskEnded(jobId, pass.Stage, task.Partition, outcome, milliseconds, task.Rows, task.BytesShuffled, task.BytesSpilled);
        }
    }

    public override void PassEnded(Pass pass, TimeSpan time) => LogStageEnded(jobId, pass.Stage, pass.TasksCompleted, time.TotalMilliseconds);

    public override void JobEnded(TimeSpan time, Outcome outcome, Exception? error)
    {
        var name = outcome.Name();
        LogJobEnded(error, jobId, name, time.TotalMilliseconds);
    }

    [LoggerMessage(1, LogLevel.Information, "Job {JobId} started; its plan has {StageCount} stages", EventName = "JobStarted")]
    private partial void LogJobStarted(long jobId, int stageCount);

    [LoggerMessage(2, LogLevel.Information, "Job {JobId} {Outcome} after {Milliseconds:0.##} ms", EventName = "JobEnded")]
    private partial void LogJobEnded(Exception? error, long jobId, string outcome, double milliseconds);

    [LoggerMessage(3, LogLevel.Debug, "Job {JobId}, stage {Stage} started", EventName = "StageStarted")]
    private partial void LogStageStarted(long jobId, int stage);

    [LoggerMessage(4, LogLevel.Debug, "Job {JobId}, stage {Stage} ran {TaskCount} tasks in {Milliseconds:0.##} ms", EventName = "StageEnded")]
    private partial void LogStageEnded(long jobId, int stage, int taskCount, double milliseconds);

    [LoggerMessage(
        5,
        LogLevel.Trace,
        "Job {JobId}, stage {Stage}, partition {Partition} {Outcome} after {Milliseconds:0.##} ms: "
        + "{Rows} rows, {BytesShuffled} bytes shuffled, {BytesSpilled} spilled",
        EventName = "TaskEnded")]
    private partial void LogTaskEnded(
        long jobId, int stage, int partition, string outcome, double milliseconds, long rows, long bytesShuffled, long bytesSpilled);

    [LoggerMessage(6, LogLevel.Warning, "Job {JobId}, stage {Stage}, partition {Partition} failed in attempt {Attempt}", EventName = "TaskFailed")]
    private partial void LogTaskFailed(Exception? error, long jobId, int stage, int partition, int attempt);
}
