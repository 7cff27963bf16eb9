using RddLinq.Execution.Keys;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Aggregates;

/// <summary>One partition's groups, each as its key and its accumulators' states, in order of first appearance.</summary>
internal abstract class PartialAggregate<TKey, TState>(MergeReducer<TKey, TState> reducer) : Partition<Keyed<TKey, TState>>
{
    public MergeReducer<TKey, TState> Reducer => reducer;

    public override IEnumerable<Batch<Keyed<TKey, TState>>> Read(TaskContext task) => reducer.WithOverflow(FirstPass, task);

    /// <summary>Runs the loop. Rows whose keys do not fit go to <paramref name="overflow"/>, each as a state of one row.</summary>
    public abstract void Fill(KeyTable<TKey, TState> table, Overflow<TKey, TState> overflow, TaskContext task);

    private IEnumerable<Batch<Keyed<TKey, TState>>> FirstPass(ReducePass<TKey, TState, TState> pass)
    {
        using var table = new KeyTable<TKey, TState>(pass.Task);
        Fill(table, pass.SetAside, pass.Task);
        foreach (var batch in table.Read())
        {
            yield return batch;
        }
    }
}

internal sealed class PartialAggregate<TIn, TKey, TState>(LoopTask<TIn> loop, MergeReducer<TKey, TState> reducer, bool areStatesCheap)
    : PartialAggregate<TKey, TState>(reducer)
{
    public override void Fill(KeyTable<TKey, TState> table, Overflow<TKey, TState> overflow, TaskContext task)
    {
        using var target = new AggregateTable<TKey, TState>(table, Reducer, overflow, Positions.First(loop.Index), areStatesCheap, task);
        try
        {
            // The loop holds on to the entries, so states that grow can only be counted, which makes others give way.
            loop.RunInto(target, task, afterRows: rows => table.HasOutgrownItsMemory(rows));
        }
        catch (Exception) when (!task.Cancellation.IsCancellationRequested)
        {
            // The rows still in the batch came earlier, so an error in one of them wins.
            target.Flush();
            throw;
        }

        target.Flush();
    }
}
