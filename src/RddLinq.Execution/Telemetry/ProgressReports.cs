using System.Diagnostics;

namespace RddLinq.Execution.Telemetry;

/// <summary>Reports a job to the user's <see cref="IProgress{T}"/>.</summary>
internal sealed class ProgressReports(IProgress<JobProgress> progress, long jobId, int stageCount) : JobListener
{
    private readonly long start = Stopwatch.GetTimestamp();
    private JobProgress latest = new() { JobId = jobId, StageCount = stageCount };

    public override void PassStarted(Pass pass) => Report(pass, rows: 0);

    public override void TaskEnded(Pass pass, TaskFigures task) => Report(pass, task.Outcome == Outcome.Failed ? 0 : task.Rows);

    public override void JobEnded(TimeSpan time, Outcome outcome, Exception? error) =>
        progress.Report(latest with { Elapsed = Stopwatch.GetElapsedTime(start), IsCompleted = true });

    private void Report(Pass pass, long rows) => progress.Report(latest = latest with
    {
        Stage = pass.Stage,
        TasksCompleted = pass.TasksCompleted,
        TaskCount = pass.TaskCount,
        Rows = latest.Rows + rows,
        Elapsed = Stopwatch.GetElapsedTime(start),
    });
}
