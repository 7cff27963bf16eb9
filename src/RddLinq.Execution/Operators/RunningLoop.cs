using RddLinq.Execution.Compilation;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>A loop with its arguments resolved and its frame open.</summary>
internal sealed class RunningLoop(BoundCode loop, int partitionIndex, TaskContext task) : IDisposable
{
    private readonly LoopBody body = (LoopBody)loop.Code.Function;
    private readonly List<IDisposable> owned = [];
    private object?[]? arguments;

    public LoopFrame Frame { get; } = new(partitionIndex, task.Metrics, task.Cancellation);

    /// <inheritdoc cref="LoopBody"/>
    public int Run(object input, int start, int end) => body(arguments ??= Resolve(), Frame, input, start, end);

    public void Dispose()
    {
        owned.ForEach(resource => resource.Dispose());
        Frame.Dispose();
    }

    private object?[] Resolve()
    {
        // The task that happens to build a shared table must not look larger than the others.
        var fetched = task.Metrics.RowsFetched;
        var resolved = Array.ConvertAll(loop.Arguments, argument => argument is ITaskArgument late ? late.Resolve(task, owned) : argument);
        task.Metrics.RowsFetched = fetched;
        return resolved;
    }
}
