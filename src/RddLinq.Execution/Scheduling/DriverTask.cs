using RddLinq.Execution.Tasks;
using RddLinq.Execution.Telemetry;

namespace RddLinq.Execution.Scheduling;

/// <summary>A step that holds rows on the driver. It is not scheduled, but listeners hear of it as of a task.</summary>
internal static class DriverTask
{
    public static IEnumerable<Batch<T>> Run<T>(StageScope scope, int stage, Func<TaskContext, IEnumerable<Batch<T>>> step)
    {
        var task = scope.NewTask();
        return Pass.Of(scope, stage, "on one thread", taskCount: 1) is { } pass ? Reported(step(task), task, pass) : step(task);
    }

    private static IEnumerable<Batch<T>> Reported<T>(IEnumerable<Batch<T>> batches, TaskContext task, Pass pass)
    {
        var (began, outcome, rows) = (pass.StartTask(partition: 0), Outcome.Stopped, 0L);
        try
        {
            foreach (var batch in batches)
            {
                task.Metrics.NoteRows(rows += batch.Count);
                yield return batch;
            }

            outcome = Outcome.Succeeded;
        }
        finally
        {
            pass.EndTask(partition: 0, attempt: 1, began, task, outcome, error: null);
            pass.Dispose();
        }
    }
}
