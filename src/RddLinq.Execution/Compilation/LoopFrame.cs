using System.Runtime.CompilerServices;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Compilation;

/// <summary>Runs rows <paramref name="start"/> to <paramref name="end"/> of <paramref name="input"/> through a fused loop.</summary>
/// <returns>The first row not yet finished, which is before the end only if the output buffer filled up.</returns>
internal delegate int LoopBody(object?[] arguments, LoopFrame frame, object input, int start, int end);

/// <summary>What a loop keeps between calls, for one task.</summary>
internal sealed class LoopFrame(int partitionIndex, TaskMetrics metrics, CancellationToken cancellation) : IDisposable
{
    private object?[] saved = new object?[8];

    public int PartitionIndex => partitionIndex;

    public TaskMetrics Metrics => metrics;

    /// <summary>The output array, hash table or box of states.</summary>
    public object? Target { get; set; }

    /// <summary>How many rows the loop has put in the output array.</summary>
    public int Count { get; set; }

    /// <summary>How many it may put there.</summary>
    public int Capacity { get; set; }

    /// <summary>The loop stopped inside a nested loop, and goes on from there.</summary>
    public bool IsSuspended { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Poll() => cancellation.ThrowIfCancellationRequested();

    public T Load<T>(int index) => Cell(index) is StrongBox<T> box ? box.Value! : default!;

    public void Save<T>(int index, T value) => Object<StrongBox<T>>(index).Value = value;

    public T Object<T>(int index)
        where T : class, new() => (T)(Cell(index) ??= new T());

    /// <summary>Closes the enumerators of nested loops, innermost first.</summary>
    public void Dispose()
    {
        for (var i = saved.Length - 1; i >= 0; i--)
        {
            (saved[i] as IDisposable)?.Dispose();
        }
    }

    private ref object? Cell(int index)
    {
        if (index >= saved.Length)
        {
            Array.Resize(ref saved, index * 2);
        }

        return ref saved[index];
    }
}
