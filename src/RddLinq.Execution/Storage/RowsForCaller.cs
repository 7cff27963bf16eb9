using RddLinq.Execution.Keys;
using RddLinq.Execution.Memory;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Storage;

/// <summary>Gathers rows that user code may keep after the job, and hands them over either in memory or on disk.</summary>
internal sealed class RowsForCaller<T>(TaskContext task) : IDisposable
{
    private bool isLeftOnDisk;

    public RowStore<T> Store { get; } = new(task) { IsForCaller = true };

    /// <param name="reservation">Is set to what the array takes, which may push the store to disk.</param>
    public T[] ToArray(Reservation? reservation = null)
    {
        Store.Seal();
        reservation?.Set(Store.BytesIn(0));
        return [.. Store.Read(0, task.Cancellation).Rows()];
    }

    /// <summary>The rows as a sequence that reads them each time. Their file outlasts this object.</summary>
    public IEnumerable<T> LeaveOnDisk()
    {
        Store.SealForCaller(task);
        isLeftOnDisk = true;
        return new SpilledGrouping<bool, T>(true, Store, bucket: 0);
    }

    public void Dispose()
    {
        if (!isLeftOnDisk)
        {
            Store.Dispose();
        }
    }
}
