namespace RddLinq.Execution.Tasks;

/// <summary>Reads batches a part at a time, for operators that have several inputs in step.</summary>
internal sealed class BatchCursor<T>(IEnumerable<Batch<T>> batches) : IDisposable
{
    private readonly IEnumerator<Batch<T>> source = batches.GetEnumerator();

    /// <summary>What is left of the current batch.</summary>
    public Batch<T> Rest { get; private set; }

    /// <summary>Moves on until <see cref="Rest"/> has rows. It invalidates what was taken before.</summary>
    public bool TryFill()
    {
        while (Rest.Count == 0)
        {
            if (!source.MoveNext())
            {
                Dispose();
                return false;
            }

            Rest = source.Current;
        }

        return true;
    }

    public Batch<T> Take(int count)
    {
        var taken = Rest.Slice(0, count);
        Rest = Rest.Slice(count, Rest.Count - count);
        return taken;
    }

    public void Dispose() => source.Dispose();
}
