using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>What every split of one CSV file agrees on.</summary>
/// <param name="Input">The file, starting at its first row of data.</param>
/// <param name="Separator">The character between cells.</param>
/// <param name="Columns">The names of the columns; Column1, Column2 and so on where there are none.</param>
/// <param name="FieldColumns">For each field of the row type, its column, or a negative number if the file lacks it.</param>
/// <param name="Options">The user's options, less the encoding, which <paramref name="Input"/> has.</param>
internal sealed record CsvLayout(TextInput Input, char Separator, string[] Columns, int[] FieldColumns, CsvOptions Options)
{
    public CsvRecords Open(TextSplit split, CancellationToken cancellation) => new(split, Separator, Options, cancellation);

    /// <summary>The error for a row whose cells do not line up with the columns, or null. Empty cells past the last column do no harm.</summary>
    public DataFileException? CheckWidth(CsvRecords records)
    {
        var row = records.Row;
        var width = row.ColCount;
        while (width > Columns.Length && records.Content(row[width - 1].Span, out _).IsEmpty)
        {
            width--;
        }

        if (width == Columns.Length)
        {
            return null;
        }

        var mayBeHeader = width > Columns.Length && records.Line == Input.StartLine;
        var advice = mayBeHeader ? " If this is the header, set CsvOptions.SkipLines to pass over the lines above it." : "";
        return records.Error($"The row has {Counted(row.ColCount, "cell")}, but the file has {Counted(Columns.Length, "column")}.{advice}");
    }

    private static string Counted(int count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";
}
