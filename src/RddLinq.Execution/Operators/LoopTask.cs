using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>A fused loop applied to one partition, as plain data.</summary>
/// <param name="Loop">A <see cref="LoopBody"/>.</param>
/// <param name="Index">The partition's index, from which the loop numbers its rows.</param>
internal sealed record LoopTask<TIn>(Partition<TIn> Input, BoundCode Loop, int Index)
{
    /// <summary>Pushes the whole input into a loop that emits nothing.</summary>
    public void RunInto(object target, TaskContext task, Action<int>? afterRows = null)
    {
        using var running = Start(task);
        running.Frame.Target = target;
        foreach (var (input, start, end) in Spans(task))
        {
            running.Run(input, start, end);
            afterRows?.Invoke(end - start);
        }
    }

    public RunningLoop Start(TaskContext task) => new(Loop, Index, task);

    /// <summary>The input as the loop takes it: an array of rows or an array of columns, and a range.</summary>
    public IEnumerable<(object Input, int Start, int End)> Spans(TaskContext task)
    {
        long rows = 0;
        foreach (var batch in Input.Read(task).Guarded())
        {
            task.Cancellation.ThrowIfCancellationRequested();
            if (typeof(TIn) != typeof(ColumnBatch))
            {
                task.Metrics.NoteRows(rows += batch.Count);
                yield return (batch.Rows ?? [], batch.Start, batch.Start + batch.Count);
                continue;
            }

            for (var i = 0; i < batch.Count; i++)
            {
                var columns = (ColumnBatch)(object)batch.Span[i]!;
                task.Metrics.NoteRows(rows += columns.Count);
                yield return (columns.Columns, 0, columns.Count);
            }
        }
    }
}
