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
