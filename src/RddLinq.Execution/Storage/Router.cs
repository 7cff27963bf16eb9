namespace RddLinq.Execution.Storage;

/// <summary>Chooses each row's bucket in a shuffle.</summary>
internal abstract class Router<T>
{
    public abstract int BucketCount { get; }

    /// <param name="firstRow">How many rows of this partition came before these.</param>
    public abstract void Route(ReadOnlySpan<T> rows, long firstRow, Span<int> buckets);
}
