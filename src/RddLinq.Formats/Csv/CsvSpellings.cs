using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Cells;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>
/// Settles a column's decimal mark, or its order of day and month. The answer comes from the file's start, whichever split
/// asks, so all agree; and the search reads on only while nothing has settled it.
/// </summary>
internal static class CsvSpellings
{
    /// <summary>After this many rows, lesser evidence than a proof in the column itself will do.</summary>
    private const int PatientRows = 10_000;

    private static readonly ConditionalWeakTable<CsvLayout, ConcurrentDictionary<int, Spelling>> Settled = [];

    public static Spelling Of(int field, RowBinding binding, CsvLayout layout, CancellationToken cancellation)
    {
        var isDate = CellParsers.IsDate(binding.Fields[field].Type);
        return (isDate, layout.Options) switch
        {
            (true, { DayFirst: { } dayFirst }) => dayFirst ? Spelling.DayFirst : Spelling.MonthFirst,
            (false, { DecimalSeparator: { } mark }) => mark == '.' ? Spelling.DecimalPoint : Spelling.DecimalComma,
            _ => Settled.GetOrCreateValue(layout).GetOrAdd(field, _ => Search(layout.FieldColumns[field], isDate, binding, layout, cancellation)),
        };
    }

    private static Spelling Search(int column, bool isDate, RowBinding binding, CsvLayout layout, CancellationToken cancellation)
    {
        var alike = binding.Fields.Zip(layout.FieldColumns)
            .Where(pair => pair.Second >= 0 && (isDate ? CellParsers.IsDate(pair.First.Type) : CellParsers.IsNumber(pair.First.Type)))
            .Select(pair => pair.Second).ToList();

        // Files have semicolons where commas are decimal marks, so there 1.234 has no standard reading.
        var hasStandard = isDate || layout.Separator != ';';
        var (elsewhere, standard) = (Spelling.Unknown, Spelling.Unknown);
        using var records = layout.Open(TextSplit.Whole(layout.Input), cancellation);
        for (var rows = 0L; (rows < PatientRows || (elsewhere, standard) is (Spelling.Unknown, Spelling.Unknown)) && TryMoveNext(records); rows++)
        {
            if (layout.CheckWidth(records) is not null)
            {
                continue;
            }

            foreach (var index in alike)
            {
                var cell = records.Content(records.Row[index].Span, out _).Trim();
                var (spelling, isProof) = isDate ? DateSpellings.Clue(cell) : NumberSpellings.Clue(cell);
                if (isProof && index == column)
                {
                    return spelling;
                }

                elsewhere = isProof && elsewhere == Spelling.Unknown ? spelling : elsewhere;
                standard = hasStandard && index == column && standard == Spelling.Unknown ? spelling : standard;
            }
        }

        return elsewhere == Spelling.Unknown ? standard : elsewhere;
    }

    // The split that holds the damage reports it, after the rows before it.
    private static bool TryMoveNext(CsvRecords records)
    {
        try
        {
            return records.MoveNext();
        }
        catch (DataFileException)
        {
            return false;
        }
    }
}
