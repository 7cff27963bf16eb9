using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Reading;

/// <summary>Reads one field of the row type from the row groups of one file.</summary>
internal abstract class ColumnReader
{
    public abstract void Start(RowGroup group);

    /// <summary>Puts the next rows at the start of an array of the field's type.</summary>
    public abstract void Read(Array values, int count);
}

/// <summary>Reads a column that has one value or null for each row, many rows at a time.</summary>
internal sealed class FlatColumnReader<T>(LeafReader<T> leaf, int presentLevel) : ColumnReader
{
    private int[] levelRoom = [];

    public override void Start(RowGroup group) => leaf.Start(group);

    public override void Read(Array values, int count)
    {
        for (var rest = ((T[])values).AsSpan(0, count); !rest.IsEmpty; rest = rest[count..])
        {
            count = leaf.Claim(rest.Length) is var claimed and > 0 ? claimed : throw ByteCursor.EndsEarly();
            if (leaf.Definitions.TrySkip(presentLevel, count))
            {
                leaf.Read(rest[..count]);
            }
            else
            {
                ReadWithNulls(rest[..count]);
            }
        }
    }

    /// <summary>Reads the values to the front, then moves them to their rows from the back until they are in place.</summary>
    private void ReadWithNulls(Span<T> values)
    {
        if (levelRoom.Length < values.Length)
        {
            levelRoom = new int[values.Length];
        }

        var levels = levelRoom.AsSpan(0, values.Length);
        leaf.Definitions.Read(levels);
        var present = levels.Count(presentLevel);
        if (present < values.Length && default(T) is not null)
        {
            throw BadValueException.Null(typeof(T));
        }

        leaf.Read(values[..present]);
        for (var row = values.Length - 1; row >= present; row--)
        {
            values[row] = levels[row] == presentLevel ? values[--present] : default!;
        }
    }
}

/// <summary>Reads lists, maps and structs, a row at a time.</summary>
internal sealed class NestedColumnReader<T>(Assembler<T> assembler) : ColumnReader
{
    private long rowsLeft;

    public override void Start(RowGroup group)
    {
        rowsLeft = group.Rows;
        Array.ForEach(assembler.Cursors, cursor => cursor.Start(group));
    }

    public override void Read(Array values, int count)
    {
        foreach (ref var value in ((T[])values).AsSpan(0, count))
        {
            value = assembler.Read();
            rowsLeft--;
            foreach (var cursor in assembler.Cursors)
            {
                if (cursor.Repetition != 0 || cursor.IsAtEnd != (rowsLeft == 0))
                {
                    throw new InvalidDataException("its levels do not add up to the rows of its row group");
                }
            }
        }
    }
}
