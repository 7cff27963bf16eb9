using System.Text;
using System.Text.Json;
using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Text;

namespace RddLinq.Formats.Json;

/// <summary>Some members of one split's rows; or, if <c>fields</c> is null, one column of whole rows.</summary>
internal sealed class JsonPartition(JsonLayout layout, TextSplit split, Type rowType, int[]? fields) : Partition<ColumnBatch>
{
    public override IEnumerable<Batch<ColumnBatch>> Read(TaskContext task)
    {
        var contracts = JsonContracts.Reading(layout.Options);
        var members = fields is null ? null : new JsonObjectReader(rowType, contracts);
        var readers = members?.Fields ?? [JsonField.Create(rowType, null, contracts)];
        var wanted = fields ?? [0];

        // Which rows are set aside as bad must not depend on which members the query uses.
        var readsAll = layout.Options.BadRows is not null;
        Array?[] columns = [.. readers.Select((field, i) => readsAll || wanted.Contains(i) ? field.NewArray(BatchFiller.Capacity) : null)];
        Array[] values = [.. wanted.Select(field => columns[field]!)];
        using var records = new JsonRecords(layout, split, task.Cancellation);
        var filler = new Filler(layout, task, records, members is null
            ? (ref reader, row) => readers[0].Read(ref reader, values[0], row)
            : (ref reader, row) => members.Read(ref reader, columns, row));
        foreach (var count in filler.Counts())
        {
            yield return new Batch<ColumnBatch>([new ColumnBatch(values, count)]);
        }
    }

    private delegate void RowReader(ref Utf8JsonReader reader, int row);

    private sealed class Filler(JsonLayout layout, TaskContext task, JsonRecords records, RowReader readRow) : BatchFiller
    {
        private readonly JsonReaderOptions readerOptions = layout.ReaderOptions;
        private bool hasNamedNumbers;
        private long badRows;

        protected override bool Fill()
        {
            for (var text = 0; Count < Capacity && text < MostText; text += records.Current.Length)
            {
                if (!records.MoveNext())
                {
                    return false;
                }

                try
                {
                    ReadRow(records.Current);
                    Count++;
                }
                catch (Exception error) when (error is JsonException or InvalidOperationException)
                {
                    // Only files that are never split have several rows on a line, so the count is the same at every reading.
                    var place = layout.Arrangement == JsonArrangement.Lines ? 0 : badRows++;
                    BadRowCollector.AddOrThrow(error is JsonValueException { IsAmbiguous: true } ? null : layout.Options.BadRows, Explain(error), task, place);
                }
            }

            return true;
        }

        private void ReadRow(ReadOnlySpan<byte> text)
        {
            try
            {
                ReadStandardRow(hasNamedNumbers ? NamedNumbers.Quote(text) : text);
            }
            catch (JsonException) when (!hasNamedNumbers && NamedNumbers.Quote(text).Length > text.Length)
            {
                hasNamedNumbers = true;
                ReadRow(text);
            }
        }

        private void ReadStandardRow(ReadOnlySpan<byte> text)
        {
            var reader = new Utf8JsonReader(text, readerOptions);
            reader.Read();
            readRow(ref reader, Count);
            if (JsonFraming.SkipGap(text, (int)reader.BytesConsumed, isLast: true) < text.Length)
            {
                throw new JsonValueException("More follows the value on this line.");
            }
        }

        private DataFileException Explain(Exception error)
        {
            var row = Encoding.UTF8.GetString(records.Current);
            if (error is JsonValueException mismatch)
            {
                return records.Error(mismatch.Message, mismatch.Member, mismatch.Value ?? row, mismatch.InnerException);
            }

            // The library's own position counts from the start of the row, and would mislead.
            var detail = error.Message.Split(" LineNumber: ")[0];
            var reason = detail.Contains("depth of", StringComparison.Ordinal)
                ? $"The row is nested more than {layout.Options.MaxDepth} deep. If it is meant to be, raise JsonOptions.MaxDepth."
                : $"This is not valid JSON. {detail}";
            return records.Error(reason, value: row, cause: error);
        }
    }
}
