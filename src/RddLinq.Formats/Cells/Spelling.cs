namespace RddLinq.Formats.Cells;

/// <summary>One of the two ways to write a column's numbers, or one of the two to write its dates.</summary>
internal enum Spelling
{
    Unknown,
    DecimalPoint,
    DecimalComma,
    DayFirst,
    MonthFirst,
}

/// <summary>What one cell shows of its column's <see cref="Spelling"/>.</summary>
/// <param name="Spelling">Unknown if it shows nothing.</param>
/// <param name="IsProof">False if the cell could be read either way, and this is only the standard one.</param>
internal readonly record struct SpellingClue(Spelling Spelling, bool IsProof);

/// <summary>What a parser needs to know beyond the cell in hand, and where it leaves its reason for refusing one.</summary>
/// <param name="settle">Finds the column's spelling. It may read the file, so it is called only once a cell needs it.</param>
/// <param name="dateFormat">The exact format of dates, if the user gave one.</param>
internal sealed class CellContext(Func<Spelling> settle, string? dateFormat = null)
{
    private Spelling? spelling;

    public string? DateFormat => dateFormat;

    /// <summary>The decimal mark once it is settled, and until then NUL.</summary>
    public char KnownDecimalMark { get; private set; }

    /// <summary>Why the last cell was refused, where there is more to say than that it is not of its type.</summary>
    public string? Refusal { get; set; }

    /// <summary>Whether the last cell was refused only because nothing settles how to read it, which is no fault of its row.</summary>
    public bool IsAmbiguous { get; set; }

    public Spelling Spelling
    {
        get
        {
            spelling ??= settle();
            KnownDecimalMark = spelling switch { Spelling.DecimalPoint => '.', Spelling.DecimalComma => ',', _ => '\0' };
            return spelling.Value;
        }
    }

    public bool Refuse(string reason, bool isAmbiguous = false)
    {
        (Refusal, IsAmbiguous) = (reason, isAmbiguous);
        return false;
    }
}
