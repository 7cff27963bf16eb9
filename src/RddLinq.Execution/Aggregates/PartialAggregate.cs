using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Aggregates;

/// <summary>One partition's groups, each as its key and its accumulators' states, in order of first appearance.</summary>
internal abstract class PartialAggregate<TKey, TState>(MergeReducer<TKey, TState> reducer) : Partition<Keyed<TKey, TState>>
{
    public MergeReducer<TKey, TState> Reducer => reducer;

    public override IEnumerable<Batch<Keyed<TKey, TState>>> Read(TaskContext task) => reducer.WithOverflow(overflow => FirstPass(overflow, task), task);

    /// <summary>Runs the loop. Rows whose keys do not fit go to <paramref name="overflow"/>, each as a state of one row.</summary>
    public abstract KeyTable<TKey, TState> Fill(Overflow<TKey, TState> overflow, TaskContext task);

    private IEnumerable<Batch<Keyed<TKey, TState>>> FirstPass(Overflow<TKey, TState> overflow, TaskContext task)
    {
        using var table = Fill(overflow, task);
        foreach (var batch in table.Read())
        {
            yield return batch;
        }
    }
}

internal sealed class PartialAggregate<TIn, TKey, TState>(LoopTask<TIn> loop, MergeReducer<TKey, TState> reducer, bool areStatesCheap)
    : PartialAggregate<TKey, TState>(reducer)
{
    public override KeyTable<TKey, TState> Fill(Overflow<TKey, TState> overflow, TaskContext task)
    {
        var table = new KeyTable<TKey, TState>(task);
        try
        {
            var target = new AggregateTable<TKey, TState>(table, Reducer, overflow, Positions.First(loop.Index), areStatesCheap);
            loop.RunInto(target, task);
            target.Flush();
            return table;
        }
        catch
        {
            table.Dispose();
            throw;
        }
    }
}
