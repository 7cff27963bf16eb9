using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>Reduces the keys of one partition.</summary>
internal sealed class ReducePartition<TKey, TIn, TOut>(Partition<Keyed<TKey, TIn>> input, KeyedReducer<TKey, TIn, TOut> reducer) : Partition<Keyed<TKey, TOut>>
{
    public override IEnumerable<Batch<Keyed<TKey, TOut>>> Read(TaskContext task) => reducer.Reduce(input.Read(task), task);
}
