using System.Collections.Concurrent;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>Runs the build sides of a pipeline's joins, and then gives each input partition the pipeline's loop.</summary>
internal sealed class FusedOperator<TIn, TOut>(FusedPlan plan) : Operator<TOut>
{
    private readonly CodeTemplate loop = LoopCompiler.Compile(plan.Pipeline);
    private readonly (int Index, ProbeStep Step)[] probes =
        [.. plan.Pipeline.Steps.Index().Where(step => step.Item is ProbeStep).Select(step => (step.Index, (ProbeStep)step.Item))];
    private readonly ConcurrentDictionary<int, Operator<TOut>> alternatives = new(1, 1);
    private readonly LoopEnding<TIn, TOut> ending = LoopEnding<TIn, TOut>.For(plan);

    public override IEnumerable<Partition<TOut>> Partitions(StageScope scope) =>
        StackGuard.HasRoom ? Plan(scope) : StackGuard.OnFreshStack(scope, Plan);

    private IEnumerable<Partition<TOut>> Plan(StageScope scope)
    {
        var tables = probes.Length == 0 ? null : new Dictionary<Slot, object>();
        var room = scope.Backend.BroadcastLimit;
        var (tooLarge, isEmpty) = (-1, false);
        foreach (var (index, step) in probes)
        {
            var built = plan.Builds[step.Table].Run(scope);
            tables![step.Table] = built.Table;
            isEmpty |= built.IsEmpty && step.Kind == JoinKind.Inner;
            if (built.Bytes > room && built.Rows > JoinBuild.MinRowsToPartition)
            {
                tooLarge = index;
            }
            else
            {
                room -= built.Bytes;
            }
        }

        // Nothing can come of an inner join with an empty side, and LINQ does not read on either.
        if (isEmpty && !plan.KeepsPartitions)
        {
            return Array.Empty<Partition<TOut>>();
        }

        if (tooLarge >= 0)
        {
            return alternatives.GetOrAdd(tooLarge, index => (Operator<TOut>)JoinDivision.Divide(plan, index).ToOperator()).Partitions(scope);
        }

        var code = loop.Bind(slot => tables?.GetValueOrDefault(slot) ?? scope[slot]);
        var finish = ending.Bind(scope);
        return ((Operator<TIn>)plan.Input).Partitions(scope).Map((input, index) => finish(new LoopTask<TIn>(input, code, index)));
    }
}
