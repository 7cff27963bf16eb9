namespace RddLinq;

/// <summary>A row that could not be read.</summary>
/// <param name="File">The full path of its file.</param>
/// <param name="Line">The line on which it starts, counted from 1.</param>
/// <param name="Column">The column at fault, if one is.</param>
/// <param name="Value">The cell at fault, or else the whole row.</param>
/// <param name="Reason">What is wrong.</param>
public sealed record BadRow(string File, long Line, string? Column, string? Value, string Reason);

/// <summary>Given to a source in its options, this takes the rows that cannot be read, and the query goes on without them.</summary>
public sealed class BadRowCollector
{
    private readonly List<BadRow> rows = [];

    /// <summary>How many bad rows there were.</summary>
    public long Count => Rows.Count;

    /// <summary>The bad rows.</summary>
    public IReadOnlyList<BadRow> Rows
    {
        get
        {
            lock (rows)
            {
                return [.. rows.Distinct().OrderBy(row => row.File, StringComparer.Ordinal).ThenBy(row => row.Line)];
            }
        }
    }

    internal static void AddOrThrow(BadRowCollector? collector, DataFileException error)
    {
        lock ((collector ?? throw error).rows)
        {
            collector.rows.Add(new BadRow(error.File, error.Line ?? 0, error.Column, error.Value, error.Reason));
        }
    }
}
