using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>Does what a <see cref="Compilation.CountStep"/> does, for rows that no loop takes. Adding a loop would change how the query runs.</summary>
internal sealed class CountedOperator<T>(Operator<T> input, int counter) : Operator<T>
{
    public override IEnumerable<Partition<T>> Partitions(StageScope scope) => input.Partitions(scope).Map((part, _) => new Counted(part, counter));

    public override IEnumerable<Batch<T>> Gather(StageScope scope, int stage, bool streamed)
    {
        long rows = 0;
        try
        {
            foreach (var batch in input.Gather(scope, stage, streamed))
            {
                rows += batch.Count;
                yield return batch;
            }
        }
        finally
        {
            if (!scope.IsRecovery)
            {
                scope.Job.Monitor?.Tell(listener => listener.Counted(counter, rows));
            }
        }
    }

    private sealed class Counted(Partition<T> input, int counter) : Partition<T>
    {
        public override IEnumerable<Batch<T>> Read(TaskContext task)
        {
            var rows = task.Metrics.Counter(counter);
            foreach (var batch in input.Read(task).Guarded())
            {
                rows.Value += batch.Count;
                yield return batch;
            }
        }
    }
}
