using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Tests.Rdd;

/// <summary>A context and a folder that last as long as one test.</summary>
public abstract class RddTest : IDisposable
{
    private readonly List<RddContext> contexts = [];

    protected RddTest() => Rdd = With(options => options);

    protected RddContext Rdd { get; }

    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        contexts.ForEach(context => context.Dispose());
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Frees one of the first blocks that the running task's context has stored, as the death of a worker would.</summary>
    /// <returns>Whether there was such a block.</returns>
    protected static bool LoseBlock(long serial)
    {
        var blocks = TaskContext.Current!.Workspace.Blocks;
        var found = Enumerable.Range(1, 20).Select(owner => new BlockId(owner, serial, Worker: null)).Where(block => blocks.Find(block) is not null).ToList();
        found.ForEach(blocks.Drop);
        return found.Count > 0;
    }

    protected RddContext With(Func<RddOptions, RddOptions> change)
    {
        contexts.Add(new RddContext(change(new RddOptions { Parallelism = 2, TempDirectory = Folder.Root, CheckpointDirectory = Folder.PathOf("check, [points]") })));
        return contexts[^1];
    }

    protected IQueryable<int> Numbers(int count, int partitions, RddContext context = null) => (context ?? Rdd).Parallelize(Enumerable.Range(1, count).ToArray(), partitions);

    protected IQueryable<(int Key, int Value)> Pairs(int count, int partitions) => Numbers(count, partitions).Map(x => (x, x));
}
