using RddLinq.Execution.Memory;
using RddLinq.Execution.Tasks;

namespace RddLinq.Formats.Tests;

internal static class DetachedTasks
{
    private static readonly Workspace Workspace = new(MemoryPool.DefaultLimit, Environment.ProcessorCount, Path.GetTempPath());

    extension(TaskContext)
    {
        /// <summary>A context for reading or writing a partition outside any job.</summary>
        public static TaskContext Detached(CancellationToken cancellation = default) => new() { Workspace = Workspace, Cancellation = cancellation };
    }
}
