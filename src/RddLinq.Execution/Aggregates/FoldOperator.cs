using RddLinq.Execution.Compilation;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Aggregates;

/// <summary>An aggregate without keys: merges the partitions' states, in order, into exactly one row.</summary>
internal sealed class FoldOperator<TState>(Operator<TState> partial, Accumulation accumulation, int stage) : Operator<TState>
{
    private readonly CodeTemplate merge = accumulation.CompileMerge();

    public override IEnumerable<Partition<TState>> Partitions(StageScope scope)
    {
        TState[] total = [default!];
        BoundCode? code = null;
        foreach (var (index, state) in partial.Gather(scope, stage, streamed: false).Rows().Index())
        {
            if (index == 0)
            {
                total[0] = state;
                continue;
            }

            var later = state;
            code ??= merge.Bind(scope);
            ((MergeStates<TState>)code.Code.Function)(code.Arguments, ref total[0], ref later);
        }

        return new Partition<TState>[] { new ArrayPartition<TState>(new(total)) };
    }
}
