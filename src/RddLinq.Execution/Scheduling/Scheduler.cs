using RddLinq.Execution.Expressions;
using RddLinq.Execution.Tasks;
using RddLinq.Execution.Telemetry;

namespace RddLinq.Execution.Scheduling;

/// <summary>Lists a stage's partitions, running the stages before it as they are needed.</summary>
internal delegate IEnumerable<Partition<T>> PartitionSource<T>(StageScope scope);

/// <summary>Runs a stage's tasks in parallel and gives their rows, and their errors, in partition order.</summary>
internal static class Scheduler
{
    /// <summary>For a consumer that may stop early: tasks run only a little ahead of it, and stop when it does.</summary>
    public static IEnumerable<Batch<T>> Stream<T>(StageScope parent, int stage, PartitionSource<T> partitions) =>
        Run(parent, stage, partitions, streamed: true, owner: 0, purpose: null);

    /// <summary>For a consumer that keeps every row: tasks run freely.</summary>
    /// <param name="purpose">See <see cref="Pass.Purpose"/>.</param>
    public static IEnumerable<Batch<T>> Drain<T>(StageScope parent, int stage, PartitionSource<T> partitions, long owner = 0, string? purpose = null) =>
        Run(parent, stage, partitions, streamed: false, owner, purpose);

    private static IEnumerable<Batch<T>> Run<T>(StageScope parent, int stage, PartitionSource<T> source, bool streamed, long owner, string? purpose)
    {
        using var scope = parent.Child(streamed);
        var partitions = StackGuard.Run((source, scope), static call => call.source(call.scope));
        using var pass = scope.Pass = Pass.Of(scope, stage, purpose, (partitions as IReadOnlyList<Partition<T>>)?.Count);
        if (partitions is IReadOnlyList<Partition<T>> { Count: <= 1 } || scope.Parallelism == 1)
        {
            var index = 0;
            foreach (var partition in partitions)
            {
                var task = new TaskAttempts<T>(partition, index++, stage, owner, scope);
                try
                {
                    while (task.MoveNext())
                    {
                        yield return task.Current;
                    }
                }
                finally
                {
                    task.Dispose();
                    task.Commit();
                }
            }

            yield break;
        }

        using var run = new ParallelRun<T>(partitions, stage, owner, scope);
        while (run.Next(out var batch))
        {
            yield return batch;
        }
    }
}
