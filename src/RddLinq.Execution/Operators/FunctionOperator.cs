using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>An operator that needs no class of its own.</summary>
internal sealed class FunctionOperator<T>(PartitionSource<T> partitions) : Operator<T>
{
    public override IEnumerable<Partition<T>> Partitions(StageScope scope) => StackGuard.Run((partitions, scope), static call => call.partitions(call.scope));
}
