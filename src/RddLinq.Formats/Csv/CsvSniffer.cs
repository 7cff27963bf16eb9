using System.Text;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>Finds a file's separator and header from its first rows.</summary>
/// <param name="input">The file.</param>
/// <param name="binding">The row type's fields; null when rows are read without a type.</param>
/// <param name="options">What the user has settled.</param>
/// <param name="cancellation">Stops the search.</param>
internal sealed class CsvSniffer(TextInput input, RowBinding? binding, CsvOptions options, CancellationToken cancellation)
{
    private const int SampleRows = 50;
    private const int SampleText = 1 << 20;

    private bool MayHaveTitle => options.SkipLines is null && options.HasHeader != false;

    /// <summary>Null for a file that has no rows and no header.</summary>
    public CsvLayout? Sniff()
    {
        input = options.SkipLines is > 0 and var lines ? input.FromLine(lines + 1L) : input;
        var samples = Separators().Select(separator => new Lazy<Sample>(() => ReadSample(separator))).ToList();
        var (sample, header) = HeaderByNames(samples.Select(lazy => lazy.Value)) ?? HeaderByShape([.. samples.Select(lazy => lazy.Value)]);
        if (sample.Rows.ElementAtOrDefault(header) is { Cells.Length: 1 } lone)
        {
            // A file of one column shows no separator, so take one that leaves its rows whole.
            sample = samples.Select(lazy => lazy.Value)
                .Where(other => other.Rows.ElementAtOrDefault(header) is { Cells.Length: 1 } row && row.Line == lone.Line)
                .MaxBy(other => other.Rows.Count(row => row.Cells.Length == 1))!;
        }

        if (sample.Rows.Count == 0)
        {
            return sample.Failure is null ? null : throw sample.Failure;
        }

        var first = sample.Rows[header];
        var hasHeader = options.HasHeader != false;
        var width = Math.Max(1, hasHeader ? sample.Rows.Skip(header).Max(row => Math.Min(row.Width, first.Cells.Length)) : first.Cells.Length);
        string[] columns = [.. first.Cells.Take(width).Select((name, i) => hasHeader && name.Trim() is { Length: > 0 } trimmed ? trimmed : $"Column{i + 1}")];
        var data = hasHeader ? input.FromLine(first.NextLine) : input;
        return new CsvLayout(data, sample.Separator, columns, MatchFields(columns, first), options with { Encoding = null });
    }

    private char[] Separators()
    {
        // A first line such as sep=; is how a file tells Excel its separator.
        ReadOnlySpan<byte> head = input.ReadHead(64);
        var line = Lines.Take(ref head).Trim((byte)'"');
        if (line is [_, _, _, _, < 0x80 and var named, .. var padding] && Ascii.EqualsIgnoreCase(line[..4], "sep="u8)
            && !padding.ContainsAnyExcept(named) && !char.IsLetterOrDigit((char)named))
        {
            input = input.FromLine(input.StartLine + 1);
            return [options.Separator ?? (char)named];
        }

        return options.Separator is { } separator ? [separator] : [',', '\t', ';', '|'];
    }

    private Sample ReadSample(char separator)
    {
        var rows = new List<SampleRow>();
        using var records = new CsvRecords(TextSplit.Whole(input), separator, options with { NullValues = [] }, cancellation);
        try
        {
            for (var text = 0; rows.Count < SampleRows && text < SampleText && records.MoveNext(); text += records.Row.Span.Length)
            {
                rows.Add(new SampleRow(records.Cells(), records.Line, records.NextLine));
            }
        }
        catch (DataFileException error)
        {
            return new Sample(separator, rows, error);
        }

        return new Sample(separator, rows, null);
    }

    /// <summary>The first row that names the most of the row type's members.</summary>
    private (Sample, int)? HeaderByNames(IEnumerable<Sample> samples)
    {
        if (binding is not { IsPositional: false } || options.HasHeader == false)
        {
            return null;
        }

        var (best, mostFound) = (((Sample, int)?)null, 0);
        foreach (var sample in samples)
        {
            foreach (var (index, row) in sample.Rows.Take(MayHaveTitle ? SampleRows : 1).Index())
            {
                // Names match loosely, so "first;name" must not be taken for one column called FirstName.
                var cells = row.Cells is [var only] && options.Separator is null && only.AsSpan().ContainsAny(";\t|,") ? [] : row.Cells;
                var missing = binding.Fields.Where(field => ColumnNames.Find(field.Column, cells) == ColumnNames.Missing).ToList();
                var found = binding.Fields.Count - missing.Count;
                (best, mostFound) = found > mostFound ? ((sample, index), found) : (best, mostFound);
                if (found > missing.Count && missing.All(field => field.IsOptional))
                {
                    return best;
                }
            }
        }

        return best;
    }

    /// <summary>Takes the separator that gives the most rows the same number of cells, and the first row that is not a title.</summary>
    private (Sample, int) HeaderByShape(List<Sample> samples)
    {
        var wanted = binding is { IsPositional: true } ? binding.Fields.Count : 0;
        var tables = samples.Where(sample => sample.Rows.Count > 0).Select(sample =>
        {
            var usual = sample.Rows.CountBy(row => row.Cells.Length)
                .MaxBy(width => (width.Key > 1 && width.Value * 4 > sample.Rows.Count, width.Value, width.Key));
            var header = MayHaveTitle && wanted != 1 ? TitleRows(sample.Rows, usual.Key) : 0;
            var width = sample.Rows[header].Cells.Length;
            var agreeing = sample.Rows.Skip(header).Count(row => row.Cells.Length == width);
            var isTable = width > 1 && (header == 0 || agreeing * 10 >= (sample.Rows.Count - header) * 9);

            // A comma that splits rows as evenly as another separator does is in their numbers or their text.
            var winsTie = (width > 1) != (sample.Separator == ',');
            return (sample, header, Score: (isTable, isTable || header == 0, agreeing, -header, width == wanted, winsTie, width));
        }).ToList();
        return tables.OrderByDescending(table => table.Score).Select(table => (table.sample, table.header)).FirstOrDefault((samples[0], 0));
    }

    /// <summary>Titles are rows that are narrower than the table, if each is one cell or a note, or an empty row follows them.</summary>
    private static int TitleRows(List<SampleRow> rows, int tableWidth)
    {
        var count = rows.FindIndex(row => row.Cells.Length >= tableWidth && (row.Width > 1 || tableWidth == 1) && (row.Filled > 1 || tableWidth <= 2));
        var setApart = count > 0 && rows[count].Line > rows[count - 1].NextLine;
        var areTitles = count > 0 && rows.Take(count).All(IsTitle);
        return (setApart || areTitles) && !rows[count].Cells.All(LooksLikeValue) ? count : 0;

        bool IsTitle(SampleRow row) =>
            row.Cells[0].StartsWith('#') || (row.Filled == 1 && (row.Cells.Length == 1 || tableWidth > 2 || IsAboveValues(rows, count)));
    }

    /// <summary>A word with only numbers or dates below it is the name of their column.</summary>
    private static bool IsAboveValues(List<SampleRow> rows, int header) =>
        rows.Count > header + 1 && !LooksLikeValue(rows[header].Cells[^1]) && rows.Skip(header + 1).All(row => LooksLikeValue(row.Cells[^1]));

    private static bool LooksLikeValue(string cell) => cell.Any(char.IsAsciiDigit) && !cell.Any(char.IsLetter);

    private int[] MatchFields(string[] columns, SampleRow first)
    {
        var path = input.File.Path;
        if (binding is null)
        {
            return [];
        }

        if (binding.IsPositional && first.Width > binding.Fields.Count)
        {
            throw Error($"The file has {first.Width} columns, but the row type takes {binding.Fields.Count}. To take some by name, use a record.");
        }

        var namesNoField = binding.IsPositional || binding.Fields.All(field => ColumnNames.Find(field.Column, columns) == ColumnNames.Missing);
        var holdsValues = binding.Fields.Zip(first.Cells).Any(pair => pair.First.Type != typeof(string) && LooksLikeValue(pair.Second));
        if (options.HasHeader is null && namesNoField && holdsValues)
        {
            throw Error("The first row looks like data, not like the names of columns. Set CsvOptions.HasHeader.", string.Join(", ", first.Cells));
        }

        if (columns.Length == 1 && binding.Fields.Count(field => !field.IsOptional) > 1)
        {
            throw Error(
                "The row type needs several columns, but the file seems to have one. If its cells are separated, set CsvOptions.Separator.",
                first.Cells[0]);
        }

        return options.HasHeader == false ? binding.MatchByPosition(columns.Length, path) : binding.Match(columns, path);

        DataFileException Error(string reason, string? value = null) => new(path, reason, first.Line, value: value);
    }

    private sealed record Sample(char Separator, List<SampleRow> Rows, DataFileException? Failure);

    private sealed record SampleRow(string[] Cells, long Line, long NextLine)
    {
        /// <summary>The number of cells, not counting empty ones at the end.</summary>
        public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

        public int Filled => Cells.Count(cell => cell.Length > 0);
    }
}
