using RddLinq.Formats.Csv;

namespace RddLinq;

/// <summary>How rows are saved as CSV.</summary>
public sealed record CsvSaveOptions : SaveOptions
{
    /// <summary>The character between cells. The default is a comma.</summary>
    public char Separator
    {
        get;
        init => field = CsvSyntax.CheckSeparator(value, nameof(Separator));
    } = ',';

    /// <summary>Whether each file starts with the names of the columns. The default is true.</summary>
    public bool HasHeader { get; init; } = true;

    /// <summary>
    /// Whether text that a spreadsheet would run as a formula gets an apostrophe in front, which <c>CsvFile</c> drops again.
    /// The default is true.
    /// </summary>
    public bool EscapeFormulas { get; init; } = true;
}
