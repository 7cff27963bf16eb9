namespace RddLinq.Formats.Cells;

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
