using RddLinq.Execution.Tasks;
using RddLinq.Formats.Cells;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>One split's rows as text, in a <see cref="CsvRow"/>, an array or a dictionary.</summary>
internal sealed class CsvCellsPartition<T>(CsvLayout layout, TextSplit split) : Partition<T>
{
    public static bool IsUntyped { get; } =
        typeof(T) == typeof(CsvRow) || typeof(T) == typeof(string[]) || typeof(T) == typeof(Dictionary<string, string>)
        || typeof(T) == typeof(IDictionary<string, string>) || typeof(T) == typeof(IReadOnlyDictionary<string, string>);

    public override IEnumerable<Batch<T>> Read(TaskContext task)
    {
        using var records = layout.Open(split, task.Cancellation);
        var filler = new Filler(layout, task, records);
        foreach (var count in filler.Counts())
        {
            yield return new Batch<T>(filler.Rows, 0, count);
        }
    }

    private sealed class Filler(CsvLayout layout, TaskContext task, CsvRecords records) : BatchFiller
    {
        private readonly CsvHeader header = new(layout.Columns);
        private readonly StringPool[] pools = [.. layout.Columns.Select(_ => new StringPool())];

        public T[] Rows { get; } = new T[Capacity];

        protected override bool Fill()
        {
            for (var text = 0; Count < Capacity && text < MostText; text += records.Row.Span.Length)
            {
                if (!records.MoveNext())
                {
                    return false;
                }

                var cells = new string[pools.Length];
                if ((layout.CheckWidth(records) ?? ReadCells(cells)) is { } error)
                {
                    BadRowCollector.AddOrThrow(layout.Options.BadRows, error, task);
                    continue;
                }

                Rows[Count++] = Wrap(cells);
            }

            return true;
        }

        private DataFileException? ReadCells(string[] cells)
        {
            for (var i = 0; i < cells.Length; i++)
            {
                cells[i] = pools[i].Get(records.Content(records.Row[i].Span, out var form));
                if (form == CellForm.Malformed)
                {
                    return records.Error(CsvRecords.MalformedCell, layout.Columns[i], cells[i]);
                }
            }

            return null;
        }

        private T Wrap(string[] cells) => cells is T array ? array
            : new CsvRow(header, cells) is T row ? row
            : (T)(object)header.Names.Zip(cells).ToDictionary();
    }
}
