using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Operators;

/// <summary>An argument of a loop that takes its final form only where the task runs.</summary>
internal interface ITaskArgument
{
    /// <param name="owned">Receives whatever must be freed when the task ends.</param>
    object Resolve(TaskContext task, List<IDisposable> owned);
}
