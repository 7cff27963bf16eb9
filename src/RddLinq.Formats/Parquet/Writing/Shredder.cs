using System.Buffers;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Writing;

/// <summary>Takes the values of one schema node apart into the levels and values of the columns below it.</summary>
internal abstract class Shredder<T>(SchemaNode node, ColumnBuffer[] buffers)
{
    public SchemaNode Node { get; } = node;

    public ColumnBuffer[] Buffers { get; } = buffers;

    public long BufferedBytes
    {
        get
        {
            var bytes = 0L;
            foreach (var buffer in Buffers)
            {
                bytes += buffer.Plain.WrittenCount + ((long)(buffer.Definitions.Count + buffer.Repetitions.Count) * sizeof(int));
            }

            return bytes;
        }
    }

    public void Write(T value, int repetition)
    {
        if (value is not null)
        {
            WritePresent(value, repetition);
        }
        else if (Node.Repetition == Repetition.Optional)
        {
            WriteAbsent(repetition, Node.DefinitionLevel - 1);
        }
        else
        {
            throw new InvalidOperationException($"Parquet cannot hold {(Node.Path.Count == 0 ? "a null row" : $"a null in '{Node}'")}.");
        }
    }

    protected abstract void WritePresent(T value, int repetition);

    protected void WriteAbsent(int repetition, int definition)
    {
        foreach (var buffer in Buffers)
        {
            buffer.AddSlot(repetition, definition);
        }
    }
}

internal sealed class LeafShredder<T>(SchemaNode node, Action<ArrayBufferWriter<byte>, T> encode) : Shredder<T>(node, [new ColumnBuffer(node)])
{
    protected override void WritePresent(T value, int repetition)
    {
        Buffers[0].AddSlot(repetition, Node.DefinitionLevel);
        try
        {
            encode(Buffers[0].Plain, value);
        }
        catch (BadValueException error)
        {
            throw new InvalidOperationException($"The value '{error.Value}' cannot be written to the Parquet column '{Node}': {error.Message}.");
        }
    }
}

internal sealed class NullableShredder<T>(Shredder<T> present) : Shredder<T?>(present.Node, present.Buffers) where T : struct
{
    protected override void WritePresent(T? value, int repetition) => present.Write(value.GetValueOrDefault(), repetition);
}

/// <summary>Writes one member of a <typeparamref name="T"/>, given the repetition level.</summary>
internal sealed record MemberShredder<T>(Action<T, int> Write, ColumnBuffer[] Buffers);

internal sealed class StructShredder<T>(SchemaNode node, MemberShredder<T>[] members) : Shredder<T>(node, [.. members.SelectMany(member => member.Buffers)])
{
    protected override void WritePresent(T value, int repetition)
    {
        foreach (var member in members)
        {
            member.Write(value, repetition);
        }
    }
}

internal sealed class CollectionShredder<T, TItem>(SchemaNode node, Shredder<TItem> item) : Shredder<T>(node, item.Buffers) where T : IEnumerable<TItem>
{
    protected override void WritePresent(T value, int repetition)
    {
        var isEmpty = true;
        foreach (var each in value)
        {
            item.Write(each, isEmpty ? repetition : Node.RepetitionLevel + 1);
            isEmpty = false;
        }

        if (isEmpty)
        {
            WriteAbsent(repetition, Node.DefinitionLevel);
        }
    }
}
