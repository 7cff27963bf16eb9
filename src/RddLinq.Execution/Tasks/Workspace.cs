using RddLinq.Execution.Memory;
using RddLinq.Execution.Storage;

namespace RddLinq.Execution.Tasks;

/// <summary>The memory, disk and stored blocks that the tasks of one context or worker share.</summary>
internal sealed class Workspace : IDisposable
{
    private readonly bool ownsSpills;

    public Workspace(long memoryLimit, int parallelism, string tempDirectory)
    {
        Memory = new MemoryPool(memoryLimit, parallelism);
        Spills = new SpillFolder(tempDirectory);
        Blocks = new BlockStore();
        ownsSpills = true;
        Spills.ClearAbandoned();
    }

    /// <summary>Other blocks under the same memory limit, as a worker keeps for each driver.</summary>
    public Workspace(Workspace shared, BlockStore blocks) => (Memory, Spills, Blocks) = (shared.Memory, shared.Spills, blocks);

    public MemoryPool Memory { get; }

    public SpillFolder Spills { get; }

    public BlockStore Blocks { get; }

    public void Dispose()
    {
        Blocks.Dispose();
        if (ownsSpills)
        {
            Spills.Dispose();
        }
    }
}
