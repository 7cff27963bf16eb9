namespace RddLinq.Execution.Tasks;

/// <summary>
/// A run of rows inside an array. It is valid until its producer is asked for the next one, and must not be written to.
/// It may be empty: producers yield often so that their consumer can stop them.
/// </summary>
internal readonly record struct Batch<T>(T[] Rows, int Start, int Count)
{
    public Batch(T[] rows) : this(rows, 0, rows.Length)
    {
    }

    public ReadOnlySpan<T> Span => new(Rows, Start, Count);

    public Batch<T> Slice(int start, int count) => new(Rows, Start + start, count);
}
