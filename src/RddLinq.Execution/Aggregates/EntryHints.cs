namespace RddLinq.Execution.Aggregates;

/// <summary>
/// Remembers which entry a key was last found at, by the addresses of its strings. Rows often share their strings, such as
/// constants, a file's dictionary or the small side of a join, and then need not hash them. A hint is always checked.
/// </summary>
internal sealed class EntryHints
{
    public const int Bits = 13;

    /// <summary>Where strings are not shared, the loop gives up for a batch once it has guessed wrong for one in this many rows.</summary>
    private const int RowsForEachMiss = 8;

    /// <summary>A query over fewer rows does not pay for the cells.</summary>
    private const int MinRows = 4096;

    /// <summary>An entry's index plus one, or zero.</summary>
    private ushort[]? cells;

    private long rowsSeen;
    private bool isClosed;
    private int missesLeft;

    /// <summary>Called for each batch of rows.</summary>
    /// <returns>The cells, or null if the loop should not guess.</returns>
    public ushort[]? Open(int rows)
    {
        (rowsSeen, missesLeft) = (rowsSeen + rows, rows / RowsForEachMiss);
        cells ??= rowsSeen >= MinRows && !isClosed ? new ushort[1 << Bits] : null;
        return cells;
    }

    /// <returns>The cells, or null if the loop should stop guessing.</returns>
    public ushort[]? Correct(int cell, int entry)
    {
        if (cells is null || entry >= ushort.MaxValue)
        {
            return null;
        }

        cells[cell] = (ushort)(entry + 1);
        return --missesLeft > 0 ? cells : null;
    }

    /// <summary>The loop's entries are no longer those of the table.</summary>
    public void Close() => (cells, isClosed) = (null, true);
}
