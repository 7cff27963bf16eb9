using System.Runtime.CompilerServices;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>Makes the kind of partition that a loop's <see cref="LoopOutput"/> calls for.</summary>
internal abstract class LoopEnding<TIn, TOut>
{
    public static LoopEnding<TIn, TOut> For(FusedPlan plan) => plan.Pipeline.Output switch
    {
        GroupOutput group => Generic.New<LoopEnding<TIn, TOut>>(typeof(GroupEnding<,,>), [typeof(TIn), group.Key.Type, group.Accumulation.StateType], group),
        FoldOutput => new FoldEnding(),
        _ => new EmitEnding(plan.Limit),
    };

    public abstract Func<LoopTask<TIn>, Partition<TOut>> Bind(StageScope scope);

    private sealed class EmitEnding(Scalar<long>? limit) : LoopEnding<TIn, TOut>
    {
        public override Func<LoopTask<TIn>, Partition<TOut>> Bind(StageScope scope)
        {
            var rows = limit?.Evaluate(scope) ?? long.MaxValue;
            return loop => new EmitPartition<TIn, TOut>(loop, rows);
        }
    }

    private sealed class FoldEnding : LoopEnding<TIn, TOut>
    {
        public override Func<LoopTask<TIn>, Partition<TOut>> Bind(StageScope scope) => static loop => new FoldPartition(loop);
    }

    private sealed class FoldPartition(LoopTask<TIn> loop) : Partition<TOut>
    {
        public override IEnumerable<Batch<TOut>> Read(TaskContext task)
        {
            var states = new StrongBox<TOut>();
            loop.RunInto(states, task);
            yield return new Batch<TOut>([states.Value!]);
        }
    }
}

internal sealed class GroupEnding<TIn, TKey, TState>(GroupOutput group) : LoopEnding<TIn, Keyed<TKey, TState>>
{
    private readonly CodeTemplate merge = group.Accumulation.CompileMerge();
    private readonly bool areStatesCheap = group.Accumulation.Parts.All(part => part.IsCheapForOneRow);

    public override Func<LoopTask<TIn>, Partition<Keyed<TKey, TState>>> Bind(StageScope scope)
    {
        var reducer = new MergeReducer<TKey, TState>(group.Key.Bind<TKey>(scope), merge.Bind(scope));
        return loop => new PartialAggregate<TIn, TKey, TState>(loop, reducer, areStatesCheap);
    }
}
