using System.Buffers;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Writing;

/// <summary>One column's share of the row group that is being gathered.</summary>
internal sealed class ColumnBuffer(SchemaNode column)
{
    public SchemaNode Column { get; } = column;

    public ArrayBufferWriter<byte> Plain { get; } = new();

    public List<int> Repetitions { get; } = [];

    public List<int> Definitions { get; } = [];

    public int Slots { get; private set; }

    public void AddSlot(int repetition, int definition)
    {
        Slots++;
        if (Column.RepetitionLevel > 0)
        {
            Repetitions.Add(repetition);
        }

        if (Column.DefinitionLevel > 0)
        {
            Definitions.Add(definition);
        }
    }

    public void Clear()
    {
        Plain.ResetWrittenCount();
        Repetitions.Clear();
        Definitions.Clear();
        Slots = 0;
    }
}
