namespace RddLinq.Cluster.Tests.Faults;

/// <summary>Each test has a cluster of its own to damage.</summary>
public abstract class FaultTest : IDisposable
{
    internal const long Rows = 200_000;

    private protected TempFolder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static IQueryable<string> Shuffle(IQueryable<long> numbers, string root) => numbers
        .Select(i => Note(root, "map", i))
        .OrderBy(i => i * 7919 % Rows)
        .GroupBy(i => i * 7919 % Rows / 4)
        .Select(group => $"{Note(root, "reduce", group.Key)}: {string.Join(' ', group)}");

    protected Task<string[]> StartShuffle(RddContext rdd) => Shuffle(rdd.Range(0, Rows, partitions: 8), Folder.Root).CollectAsync();

    private protected bool HasWorked(WorkerProcess worker, string part) => File.Exists(Folder.PathOf($"{part}-{worker.Id}"));

    protected async Task Finish(Task<string[]> job)
    {
        Folder.Write("go", "");
        Assert.Equal(Shuffle(Enumerable.Sequence(0, Rows - 1, 1).AsQueryable(), Folder.Root), await job.WaitAsync(LoopbackCluster.Patience));
    }

    /// <summary>Leaves a file that says which process did this part, and holds the reducing tasks until the test lets them go.</summary>
    protected static long Note(string folder, string part, long value)
    {
        if (value % 1000 == 0)
        {
            File.OpenHandle(Path.Combine(folder, $"{part}-{Environment.ProcessId}"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite).Dispose();
            while (part == "reduce" && !File.Exists(Path.Combine(folder, "go")))
            {
                Thread.Sleep(20);
            }
        }

        return value;
    }
}
