using RddLinq.Execution.Memory;
using RddLinq.Execution.Storage;

namespace RddLinq.Execution.Tasks;

/// <summary>The memory, disk and stored blocks that the tasks of one context or worker share.</summary>
internal sealed class Workspace : IDisposable
{
    public Workspace(long memoryLimit, int parallelism, string tempDirectory, BlockStore? blocks = null)
    {
        Memory = new MemoryPool(memoryLimit, parallelism);
        Spills = new SpillFolder(tempDirectory);
        Blocks = blocks ?? new BlockStore();
        Spills.ClearAbandoned();
    }

    public MemoryPool Memory { get; }

    public SpillFolder Spills { get; }

    public BlockStore Blocks { get; }

    public void Dispose() => Blocks.Dispose();
}
