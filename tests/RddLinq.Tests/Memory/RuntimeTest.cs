using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Tests.Memory;

/// <summary>Makes contexts that spill into a folder of the test's own, and looks at what they hold.</summary>
public abstract class RuntimeTest : IDisposable
{
    /// <summary>Far less than the rows of any test take.</summary>
    protected const long Tight = 64 << 10;

    protected const long Ample = 1L << 30;

    /// <summary>Only a hang takes this long, even on a busy machine.</summary>
    protected static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly List<RddContext> contexts = [];

    private protected TempFolder Folder { get; } = new();

    protected string SpillRoot => Folder.PathOf("spill");

    public void Dispose()
    {
        contexts.ForEach(context => context.Dispose());
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static long BytesSpilled(RddContext rdd) => rdd.Engine.Workspace.Spills.BytesWritten;

    protected static void AssertHelpersEnd(RddContext rdd) =>
        Assert.True(SpinWait.SpinUntil(() => rdd.Engine.Helpers.Busy == 0, Patience), "A helper thread is still working.");

    /// <summary>Runs on a thread of its own, so that a hang fails the test.</summary>
    protected static Task<T> WithinPatience<T>(Func<T> run) =>
        Task.Factory.StartNew(run, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).WaitAsync(Patience);

    protected RddContext Context(long memoryLimit, int parallelism = 2, int attempts = 1) =>
        Context(new RddOptions { MemoryLimit = memoryLimit, Parallelism = parallelism, MaxTaskAttempts = attempts });

    private protected RddContext Context(RddOptions options, Func<Workspace, Backend>? backend = null)
    {
        options = options with { TempDirectory = SpillRoot };
        contexts.Add(backend is null ? new RddContext(options) : new RddContext(options, backend));
        return contexts[^1];
    }

    protected string[] SpillFiles() => Directory.Exists(SpillRoot) ? Directory.GetFiles(SpillRoot, "*.spill", SearchOption.AllDirectories) : [];

    /// <summary>The files under the test's folder that this process has open, deleted ones included. Only Linux tells.</summary>
    protected string[] OpenFiles()
    {
        return OperatingSystem.IsLinux() ? [.. Directory.GetFiles("/proc/self/fd").Select(Target).Where(path => path.StartsWith(SpillRoot, StringComparison.Ordinal))] : [];

        static string Target(string descriptor)
        {
            try
            {
                return new FileInfo(descriptor).LinkTarget ?? "";
            }
            catch (IOException)
            {
                // Another test has just closed it.
                return "";
            }
        }
    }

    /// <summary>Frees the files of groups on disk, which a job that succeeds leaves to the garbage collector.</summary>
    protected void CollectGroups() => SpinWait.SpinUntil(
        () =>
        {
            if (OpenFiles().Length == 0)
            {
                return true;
            }

            GC.Collect();
            GC.WaitForPendingFinalizers();
            return false;
        },
        Patience);

    /// <summary>No block, reserved byte, file, handle or running helper.</summary>
    protected void AssertNothingLeft(RddContext rdd)
    {
        Assert.True(rdd.Engine.Workspace.Blocks.IsEmpty, "Blocks are left.");
        Assert.Equal(0, rdd.Engine.Workspace.Memory.Used);
        Assert.Empty(Directory.Exists(SpillRoot) ? Directory.GetFileSystemEntries(SpillRoot) : []);
        Assert.Empty(OpenFiles());
        AssertHelpersEnd(rdd);
    }
}
