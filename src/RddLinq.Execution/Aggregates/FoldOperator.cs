using RddLinq.Execution.Compilation;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Aggregates;

/// <summary>An aggregate without keys: merges the partitions' states, in order, into exactly one row.</summary>
internal sealed class FoldOperator<TState>(Operator<TState> partial, Accumulation accumulation, int partialStage) : Operator<TState>
{
    private readonly CodeTemplate merge = accumulation.CompileMerge();

    public override IEnumerable<Partition<TState>> Partitions(StageScope scope) => new Partition<TState>[] { new ArrayPartition<TState>(Total(scope)) };

    public override IEnumerable<Batch<TState>> Gather(StageScope scope, int stage, bool streamed) => [Total(scope)];

    private Batch<TState> Total(StageScope scope)
    {
        TState[] total = [default!];
        BoundCode? code = null;
        foreach (var (index, state) in partial.Gather(scope, partialStage, streamed: false).Rows().Index())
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

        return new(total);
    }
}
