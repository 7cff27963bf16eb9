using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Scheduling;

/// <summary>One task of a <see cref="ParallelRun{T}"/>, with the rows that it has made ahead of its consumer.</summary>
/// <param name="task">Null if listing it failed.</param>
internal sealed class ReadAhead<T>(TaskAttempts<T>? task, StageScope scope)
{
    private readonly Queue<(T[] Rows, long Bytes)> buffer = new();
    private (T[] Rows, long Bytes) copy;

    public TaskAttempts<T>? Task => task;

    public long BufferedRows { get; private set; }

    /// <summary>Counted against the memory limit. Rows that the consumer will keep anyway are its own, and count as nothing.</summary>
    public long BufferedBytes { get; private set; }

    public bool IsClaimed { get; set; }

    public bool IsFinished { get; set; }

    public Failure? Failure { get; set; }

    /// <summary>Needs only the claim; all else here needs the run's lock.</summary>
    public void CopyCurrent()
    {
        var rows = task!.Current.Span.ToArray();
        copy = (rows, !scope.IsStreamed ? 0 : ((long)rows.Length * Unsafe.SizeOf<T>()) + RowSize<T>.Held(rows, scope.Bindings.Kept));
    }

    public bool TryBufferCopy()
    {
        var hasRows = copy.Rows.Length > 0;
        if (hasRows)
        {
            buffer.Enqueue(copy);
            Count(copy.Rows.Length, copy.Bytes);
        }

        copy = default;
        return hasRows;
    }

    public bool TryTake(out Batch<T> batch)
    {
        var found = buffer.TryDequeue(out var next);
        batch = found ? new Batch<T>(next.Rows) : default;
        Count(-batch.Count, -next.Bytes);
        return found;
    }

    public void Discard()
    {
        buffer.Clear();
        Count(-BufferedRows, -BufferedBytes);
    }

    private void Count(long rows, long bytes)
    {
        BufferedRows += rows;
        BufferedBytes += bytes;
        if (bytes != 0)
        {
            scope.Job.Engine.Workspace.Memory.Charge(bytes);
        }
    }
}
