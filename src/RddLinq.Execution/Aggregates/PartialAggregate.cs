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
    /// <param name="suspend">Takes the states that have outgrown the memory. Without it they are only counted, which makes others give way.</param>
    public abstract void Fill(KeyTable<TKey, TState> table, Overflow<TKey, TState> overflow, TaskContext task, Overflow<TKey, TState>? suspend = null);

    private IEnumerable<Batch<Keyed<TKey, TState>>> FirstPass(ReducePass<TKey, TState, TState> pass)
    {
        using var table = new KeyTable<TKey, TState>(pass.Task);
        Fill(table, pass.SetAside, pass.Task, pass.Suspend);
        foreach (var batch in table.Read())
        {
            yield return batch;
        }
    }
}

internal sealed class PartialAggregate<TIn, TKey, TState>(LoopTask<TIn> loop, MergeReducer<TKey, TState> reducer, bool areStatesCheap)
    : PartialAggregate<TKey, TState>(reducer)
{
    public override void Fill(KeyTable<TKey, TState> table, Overflow<TKey, TState> overflow, TaskContext task, Overflow<TKey, TState>? suspend = null)
    {
        using var target = new AggregateTable<TKey, TState>(table, Reducer, overflow, Positions.First(loop.Index), areStatesCheap, task);
        try
        {
            loop.RunInto(target, task, afterRows: rows =>
            {
                if (table.HasOutgrownItsMemory(rows) && suspend is not null)
                {
                    target.Shed(suspend);
                }
            });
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
