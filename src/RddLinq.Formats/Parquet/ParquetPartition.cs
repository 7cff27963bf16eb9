using RddLinq.Execution.Sources;
using RddLinq.Execution.Tasks;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Parquet.Metadata;
using RddLinq.Formats.Parquet.Reading;

namespace RddLinq.Formats.Parquet;

/// <summary>Reads some fields of some row groups, passing over the groups that statistics rule out.</summary>
internal sealed class ParquetPartition(Type rowType, RowGroupRun[] runs, int[] fields, FieldBound[] bounds, int maxPageBytes) : Partition<ColumnBatch>
{
    private const int BatchRows = 2048;

    public override IEnumerable<Batch<ColumnBatch>> Read(TaskContext task)
    {
        var binding = RowBinding.For(rowType);
        var capacity = (int)Math.Min(BatchRows, runs.Sum(run => run.Rows));
        var full = new ColumnBatch(Array.ConvertAll(fields, field => Array.CreateInstance(binding.Fields[field].Type, capacity)), capacity);
        var batch = new ColumnBatch[1];
        foreach (var run in runs)
        {
            using var file = new FileReader(run.File, binding, maxPageBytes);
            var groups = file.Footer.RowGroups;
            if (groups.Skip(run.First).Take(run.Count).Sum(group => group.Rows) != run.Rows || groups.Length < run.First + run.Count)
            {
                throw run.File.Changed();
            }

            var reader = new GroupReader(file, fields, full.Columns);
            var excluders = Array.ConvertAll(bounds, bound => RowGroupFilter.Excluder(bound, file.ColumnOf(bound.Field), file.Footer.CreatedBy));
            var firstRow = groups.Take(run.First).Sum(group => group.Rows);
            foreach (var group in groups[run.First..(run.First + run.Count)])
            {
                foreach (var count in Array.Exists(excluders, excludes => excludes(group)) ? [] : reader.Read(group, firstRow))
                {
                    task.Cancellation.ThrowIfCancellationRequested();
                    batch[0] = count == capacity ? full : full with { Count = count };
                    yield return new Batch<ColumnBatch>(batch);
                }

                firstRow += group.Rows;
            }
        }
    }

    private sealed class GroupReader(FileReader file, int[] fields, Array[] columns)
    {
        private readonly ColumnReader[] readers = Array.ConvertAll(fields, file.Open);

        /// <summary>
        /// Fills the columns again and again, and yields how many rows they hold. A batch with a bad value is read once more
        /// row by row, which delivers the rows before the bad one and finds its number.
        /// </summary>
        public IEnumerable<int> Read(RowGroup group, long firstRow)
        {
            Restart(group, 0);
            for (long done = 0, step = BatchRows; done < group.Rows;)
            {
                var count = (int)Math.Min(step, group.Rows - done);
                if (Fill(count) is not var (error, column))
                {
                    done += count;
                    yield return count;
                }
                else if (count > 1)
                {
                    Restart(group, done);
                    step = 1;
                }
                else
                {
                    throw new DataFileException(file.Path, $"In row {firstRow + done + 1}, {error.Message}.", column: column?.Name, value: error.Value);
                }
            }
        }

        private void Restart(RowGroup group, long skipped)
        {
            Array.ForEach(readers, reader => reader.Start(group));
            for (; skipped > 0; skipped -= BatchRows)
            {
                Fill(BatchRows);
            }
        }

        private (BadValueException Error, SchemaNode? Column)? Fill(int count)
        {
            for (var i = 0; i < readers.Length; i++)
            {
                try
                {
                    readers[i].Read(columns[i], count);
                }
                catch (BadValueException error)
                {
                    return (error, file.ColumnOf(fields[i]));
                }
                catch (InvalidDataException error)
                {
                    throw file.Corrupt(error, file.ColumnOf(fields[i]));
                }
            }

            return null;
        }
    }
}
