using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>
/// An operator that must see its rows in order, such as Take or Zip. It runs on the driver, a batch at a time; the stages
/// before it and the tasks that take its rows still run in parallel.
/// </summary>
internal sealed class SequentialOperator<T>(Func<StageScope, IEnumerable<Batch<T>>> rows) : Operator<T>
{
    public override IEnumerable<Partition<T>> Partitions(StageScope scope) => Chunks.Of(rows(scope), scope);

    public override IEnumerable<Batch<T>> Gather(StageScope scope, int stage, bool streamed)
    {
        using var run = scope.Child(streamed);
        foreach (var batch in rows(run))
        {
            yield return batch;
        }
    }
}
