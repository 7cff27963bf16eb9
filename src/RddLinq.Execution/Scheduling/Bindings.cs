using RddLinq.Execution.Serialization;

namespace RddLinq.Execution.Scheduling;

/// <summary>What one execution supplies to a cached plan.</summary>
/// <param name="Values">By slot index.</param>
/// <param name="RowsAreCheap">No row costs much, so a small input is not worth a second thread.</param>
/// <param name="IsSequential">The lambdas share a variable that they write, so only one may run at a time.</param>
/// <param name="HandsOutGroups">Rows that may hold groups reach the caller, or a cache, before the job ends.</param>
internal sealed record Bindings(object?[] Values, KeptTypes Kept, bool RowsAreCheap = false, bool IsSequential = false, bool HandsOutGroups = false)
{
    /// <summary>For the plan behind a persisted query, the stage of the job's own plan that its tasks are reported under.</summary>
    public int? NestedInStage { get; init; }
}
