using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Transport;

/// <summary>Where a task on a worker puts its rows.</summary>
internal interface IRowSink
{
    /// <summary>Blocks while the receiver is behind, and throws if it has gone.</summary>
    void Add<T>(ReadOnlySpan<T> rows, TaskContext task);
}
