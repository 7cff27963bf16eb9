using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Output;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>Writes rows as CSV that reads back as the same rows.</summary>
internal sealed class CsvOutput<T> : OutputFormat<T>
{
    private static readonly Lazy<(string[] Names, Action<CsvCellWriter, T> WriteCells)> Typed = new(Compile);

    private readonly CsvSaveOptions options;

    /// <exception cref="NotSupportedException">A member of the row does not fit a cell.</exception>
    public CsvOutput(CsvSaveOptions options)
    {
        this.options = options;
        if (!CsvCellsPartition<T>.IsUntyped)
        {
            _ = Typed.Value;
        }
    }

    public override string Extension => ".csv";

    public override void Write(Stream output, IEnumerable<Batch<T>> rows, TaskContext task)
    {
        using var text = Utf8Writer.Over(output);
        var writer = new CsvCellWriter(text, options);
        var present = rows.Rows().Select(row => row is not null || RowMembers.IsSingleValue(typeof(T)) ? row : throw NullRow());
        if (CsvCellsPartition<T>.IsUntyped)
        {
            WriteUntyped(writer, present);
            return;
        }

        var (names, writeCells) = Typed.Value;
        writer.WriteHeader(names);
        foreach (var row in present)
        {
            writeCells(writer, row);
            writer.EndRow();
        }
    }

    private static InvalidOperationException NullRow() => new("A null row cannot be saved as CSV. Filter it out.");

    private static void WriteUntyped(CsvCellWriter writer, IEnumerable<T> rows)
    {
        IReadOnlyList<string>? header = null;
        foreach (var row in rows)
        {
            var (names, cells) = Unwrap(row, header);
            if (header is null)
            {
                writer.WriteHeader(header = names);
            }

            if (!ReferenceEquals(names, header) && !names.SequenceEqual(header))
            {
                throw new InvalidOperationException(
                    $"A row with the columns {string.Join(", ", names)} cannot be saved in a CSV file with the columns {string.Join(", ", header)}.");
            }

            foreach (var cell in cells)
            {
                writer.WriteText(cell);
            }

            writer.EndRow();
        }
    }

    private static (IReadOnlyList<string> Names, IEnumerable<string> Cells) Unwrap(T row, IReadOnlyList<string>? header) => row switch
    {
        CsvRow named => (named.Columns, named.Cells),
        string[] cells => (header?.Count == cells.Length ? header : [.. cells.Select((_, i) => $"Column{i + 1}")], cells),
        IReadOnlyDictionary<string, string> cells when header?.Count == cells.Count && header.All(cells.ContainsKey) =>
            (header, header.Select(name => cells[name])),
        IEnumerable<KeyValuePair<string, string>> pairs => ([.. pairs.Select(pair => pair.Key)], pairs.Select(pair => pair.Value)),
        _ => throw NullRow(),
    };

    private static (string[], Action<CsvCellWriter, T>) Compile()
    {
        var columns = WrittenColumn.AllOf(typeof(T));
        var writer = Expression.Parameter(typeof(CsvCellWriter), "writer");
        var row = Expression.Parameter(typeof(T), "row");
        var calls = columns.Select(column => Expression.Call(writer, WriterFor(column), Expression.Invoke(column.Getter, row)));
        return ([.. columns.Select(column => column.Name)], Expression.Lambda<Action<CsvCellWriter, T>>(Expression.Block(calls), writer, row).Compile());
    }

    private static MethodInfo WriterFor(WrittenColumn column)
    {
        CsvSyntax.CheckFitsCell(typeof(T), column.Name, column.Type, "Select its parts as members of the row, or save as JSON or Parquet.");
        return column.Type == typeof(string) ? typeof(CsvCellWriter).GetMethod(nameof(CsvCellWriter.WriteText))!
            : Nullable.GetUnderlyingType(column.Type) is { } present ? Generic.Method(typeof(CsvCellWriter), nameof(CsvCellWriter.WriteNullable), present)
            : Generic.Method(typeof(CsvCellWriter), nameof(CsvCellWriter.WriteValue), column.Type);
    }
}
