using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Joins;

/// <param name="Stored">Null if the stage failed, and none of its rows are wanted.</param>
/// <param name="Table">What the probing loop is given.</param>
/// <param name="Failure">What the stage threw after these rows.</param>
internal sealed record BuildResult(StoredStage? Stored, ITaskArgument Table, long Rows, long Bytes, Failure? Failure)
{
    public bool IsEmpty => Failure is null && Rows == 0;
}
