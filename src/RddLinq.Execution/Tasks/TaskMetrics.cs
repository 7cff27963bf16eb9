namespace RddLinq.Execution.Tasks;

/// <summary>What one attempt at a task used.</summary>
internal sealed class TaskMetrics
{
    private long memory;

    public long PeakMemory { get; set; }

    /// <summary>The in-memory size of the rows stored for later stages.</summary>
    public long BytesStored { get; set; }

    public long BytesSpilled { get; set; }

    public void AddMemory(long bytes)
    {
        memory += bytes;
        PeakMemory = Math.Max(PeakMemory, memory);
    }
}
