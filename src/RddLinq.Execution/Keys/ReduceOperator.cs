using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>Brings all the rows of each key to one task and reduces them there, in order.</summary>
/// <param name="stage">The stage of <paramref name="input"/>.</param>
/// <param name="keepOrder">Something observes the order of the keys.</param>
internal sealed class ReduceOperator<TKey, TIn, TOut>(
    Operator<Keyed<TKey, TIn>> input, KeyShape key, Func<StageScope, KeyedReducer<TKey, TIn, TOut>> bind, int stage, bool keepOrder)
    : Operator<Keyed<TKey, TOut>>
{
    public override IEnumerable<Partition<Keyed<TKey, TOut>>> Partitions(StageScope scope)
    {
        var reducer = bind(scope);
        var rows = new PlannedInput<Keyed<TKey, TIn>>(input, scope);
        if (rows.IfSingle() is { } single)
        {
            return single.Map(Reduce);
        }

        var router = new HashRouter<TKey, TIn>(reducer.Equality, KeyedShuffle.BucketCount(key, scope));
        var stored = rows.Store(stage, part => new ScatterPartition<Keyed<TKey, TIn>>(part, router));
        var filled = stored.ByBucket<Keyed<TKey, TIn>>(router.BucketCount).Where((_, bucket) => stored.Outputs.Any(output => output.Rows[bucket] > 0));
        return KeyedShuffle.Finish(scope, stage + 1, stored, filled.Select(Reduce).ToArray(), key, keepOrder);

        Partition<Keyed<TKey, TOut>> Reduce(Partition<Keyed<TKey, TIn>> part, int index) => new ReducePartition<TKey, TIn, TOut>(part, reducer);
    }
}
