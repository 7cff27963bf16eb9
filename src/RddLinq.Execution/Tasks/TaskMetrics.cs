using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RddLinq.Execution.Tasks;

/// <summary>What one attempt at a task used.</summary>
internal sealed class TaskMetrics
{
    private long memory;
    private long widest;

    public long PeakMemory { get; set; }

    /// <summary>The in-memory size of the rows stored for later stages.</summary>
    public long BytesStored { get; set; }

    public long BytesSpilled { get; set; }

    /// <summary>The rows that it asked of earlier stages, those of join tables aside.</summary>
    public long RowsFetched { get; set; }

    /// <summary>The most rows that passed any one point of the task. It is known without counting them singly.</summary>
    public long Rows => Math.Max(widest, RowsFetched);

    /// <summary>By counter. Null unless the plan has counters, as only an analyzed one does.</summary>
    public Dictionary<int, StrongBox<long>>? Counts { get; private set; }

    public StrongBox<long> Counter(int counter) => CollectionsMarshal.GetValueRefOrAddDefault(Counts ??= [], counter, out _) ??= new();

    /// <summary>So many rows have passed one point of the task.</summary>
    public void NoteRows(long rows) => widest = Math.Max(widest, rows);

    public void AddMemory(long bytes)
    {
        memory += bytes;
        PeakMemory = Math.Max(PeakMemory, memory);
    }
}
