using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Cells;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Csv;

/// <summary>Some of the columns of one split.</summary>
internal sealed class CsvColumnsPartition(CsvLayout layout, TextSplit split, Type rowType, int[] fields) : Partition<ColumnBatch>
{
    public override IEnumerable<Batch<ColumnBatch>> Read(TaskContext task)
    {
        var binding = RowBinding.For(rowType);
        using var records = layout.Open(split, task.Cancellation);

        // Which rows are set aside as bad must not depend on which columns the query uses.
        var parsed = layout.Options.BadRows is null ? fields : Enumerable.Range(0, binding.Fields.Count);
        var columns = parsed.ToDictionary(field => field, field =>
        {
            var context = new CellContext(() => CsvSpellings.Of(field, binding, layout, task.Cancellation), layout.Options.DateFormat);
            return CsvColumn.Create(new CsvColumn.Setup(binding.Fields[field], layout.FieldColumns[field], layout, records, context));
        });
        Array[] values = [.. fields.Select(field => columns[field].Values)];
        var filler = new Filler(layout, task, records, [.. columns.Values.Where(column => column.Index >= 0).OrderBy(column => column.Index)]);
        foreach (var count in filler.Counts())
        {
            yield return new Batch<ColumnBatch>([new ColumnBatch(values, count)]);
        }
    }

    private sealed class Filler(CsvLayout layout, TaskContext task, CsvRecords records, CsvColumn[] columns) : BatchFiller
    {
        private readonly int width = layout.Columns.Length;

        protected override bool Fill()
        {
            for (var text = 0; Count < Capacity && text < MostText; text += records.Row.Span.Length)
            {
                if (!records.MoveNext())
                {
                    return false;
                }

                Count += TryReadRow() ? 1 : 0;
            }

            return true;
        }

        private bool TryReadRow()
        {
            var row = records.Row;
            if (row.ColCount != width && layout.CheckWidth(records) is { } error)
            {
                return Reject(error, isAmbiguous: false);
            }

            foreach (var column in columns)
            {
                var raw = row[column.Index].Span;
                if (!column.TryRead(raw, Count))
                {
                    return Reject(column.Error(raw), column.Context.IsAmbiguous);
                }
            }

            return true;
        }

        private bool Reject(DataFileException error, bool isAmbiguous)
        {
            BadRowCollector.AddOrThrow(isAmbiguous ? null : layout.Options.BadRows, error, task);
            return false;
        }
    }
}
