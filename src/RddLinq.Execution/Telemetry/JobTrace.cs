using System.Diagnostics;

namespace RddLinq.Execution.Telemetry;

/// <summary>Makes a span for a job, under the caller's, with one for each stage and task under it.</summary>
internal sealed class JobTrace : JobListener
{
    private static readonly ActivitySource Source = new("RddLinq");

    private readonly DateTimeOffset start = DateTimeOffset.UtcNow;
    private readonly Dictionary<Pass, Activity?> passes = [];
    private readonly Activity? job;

    public JobTrace(long jobId, int stageCount) =>
        job = Begin("rddlinq.job", parent: null, start)?.SetTag("rddlinq.job.id", jobId).SetTag("rddlinq.stage.count", stageCount);

    public static bool IsWanted => Source.HasListeners();

    public override void PassStarted(Pass pass) =>
        passes[pass] = job is null ? null : Begin("rddlinq.stage", job, start + pass.Start)?.SetTag("rddlinq.stage", pass.Stage)
            .SetTag("rddlinq.stage.purpose", pass.Purpose);

    public override void TaskEnded(Pass pass, TaskFigures task)
    {
        if (passes.GetValueOrDefault(pass) is { } stage && Begin("rddlinq.task", stage, start + task.Start) is { } span)
        {
            span.SetTag("rddlinq.stage", pass.Stage).SetTag("rddlinq.partition", task.Partition)
                .SetTag("rddlinq.attempt", task.Attempt).SetTag("rddlinq.worker", task.Worker)
                .SetTag("rddlinq.rows", task.Rows).SetTag("rddlinq.shuffled", task.BytesShuffled).SetTag("rddlinq.spilled", task.BytesSpilled);
            End(span, task.End, task.Outcome, task.Error);
        }
    }

    public override void PassEnded(Pass pass, TimeSpan time)
    {
        passes.Remove(pass, out var stage);
        End(stage?.SetTag("rddlinq.task.count", pass.TasksCompleted), pass.Start + time);
    }

    public override void JobEnded(TimeSpan time, Outcome outcome, Exception? error) => End(job, time, outcome, error);

    /// <summary>A streamed job runs in turns with its consumer, whose own spans must not come under the job's. So none of these is left current.</summary>
    private static Activity? Begin(string name, Activity? parent, DateTimeOffset time)
    {
        var current = Activity.Current;
        var span = Source.StartActivity(name, ActivityKind.Internal, parent?.Context ?? default, startTime: time);
        Restore(current);
        return span;
    }

    private static void Restore(Activity? current) => Activity.Current = current is { IsStopped: false } ? current : null;

    private void End(Activity? span, TimeSpan time, Outcome? outcome = null, Exception? error = null)
    {
        var current = Activity.Current;
        span?.SetTag("rddlinq.outcome", outcome?.Name());
        if (error is not null)
        {
            span?.SetTag("error.type", error.GetType().FullName).SetStatus(ActivityStatusCode.Error, error.Message);
        }

        span?.SetEndTime((start + time).UtcDateTime).Stop();
        Restore(current);
    }
}
