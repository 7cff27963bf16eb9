using RddLinq.Execution.Tasks;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Paths;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>Reads one split of a SequenceFile as pairs.</summary>
internal sealed class SequenceFilePartition<TKey, TValue>(FileSplit split, SequenceFileOptions options) : Partition<(TKey, TValue)>
{
    public override IEnumerable<Batch<(TKey, TValue)>> Read(TaskContext task) => Pairs(task.Cancellation).InBatches();

    private IEnumerable<(TKey, TValue)> Pairs(CancellationToken cancellation)
    {
        using var input = new SequenceInput(split.File, options.MaxRecordBytes);
        var header = Guard(() => SequenceHeader.Read(input), records: null);
        var (readKey, readValue) = (ReaderOf<TKey>(header.KeyClass, "key"), ReaderOf<TValue>(header.ValueClass, "value"));
        var records = new RecordReader(input, header, split, cancellation);
        var moveNext = records.MoveNext;
        if (!records.Start())
        {
            yield break;
        }

        while (Guard(moveNext, records))
        {
            cancellation.ThrowIfCancellationRequested();
            yield return (Parse(readKey, records.Key, records, "key"), Parse(readValue, records.Value, records, "value"));
        }
    }

    private WritableReader<T> ReaderOf<T>(string className, string part)
    {
        try
        {
            return WritableReaders.For<T>(className, options.CustomWritablesAsBytes);
        }
        catch (NotSupportedException error)
        {
            throw new DataFileException(split.File.Path, $"Each {part} is of {error.Message}.");
        }
    }

    private T Parse<T>(WritableReader<T> read, ReadOnlySpan<byte> bytes, RecordReader records, string part)
    {
        try
        {
            var cursor = new ByteCursor(bytes);
            var value = read(ref cursor);
            return cursor.Rest.IsEmpty ? value : throw new InvalidDataException($"a {part} is shorter than its record says");
        }
        catch (InvalidDataException error)
        {
            throw Corrupt(error, records);
        }
        catch (BadValueException error)
        {
            throw new DataFileException(split.File.Path, $"At byte {records.Offset}, {error.Message}.", column: part, value: error.Value);
        }
    }

    private T Guard<T>(Func<T> read, RecordReader? records)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            throw Corrupt(error, records);
        }
    }

    private DataFileException Corrupt(InvalidDataException error, RecordReader? records)
    {
        var place = records is null ? "" : $" at byte {records.Offset}";
        return new(split.File.Path, $"The file cannot be read as a SequenceFile{place}: {error.Message.TrimEnd('.')}.", cause: error);
    }
}
