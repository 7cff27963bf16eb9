using System.Linq.Expressions;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Parquet.Metadata;

namespace RddLinq.Formats.Parquet.Reading;

/// <summary>Rebuilds the values of one schema node from the levels and values of the columns below it.</summary>
internal abstract class Assembler(LevelCursor[] cursors)
{
    /// <summary>All columns below agree on what is null or empty down to this node, so the first one is asked.</summary>
    public LevelCursor[] Cursors { get; } = cursors;

    /// <summary>Passes a null or an empty list, which takes one slot in every column below.</summary>
    protected void SkipAbsent(int presentLevel)
    {
        foreach (var cursor in Cursors)
        {
            if (cursor.Take() >= presentLevel)
            {
                throw new InvalidDataException("its parts disagree on which values are null");
            }
        }
    }
}

internal abstract class Assembler<T>(LevelCursor[] cursors) : Assembler(cursors)
{
    protected static T Null => default(T) is null ? default! : throw BadValueException.Null(typeof(T));

    public abstract T Read();
}

/// <summary>Stands for a column that the file lacks.</summary>
internal sealed class ConstantAssembler<T>(T value) : Assembler<T>([])
{
    public override T Read() => value;
}

internal sealed class LeafAssembler<T>(LeafReader<T> leaf, int presentLevel) : Assembler<T>([new LevelCursor(leaf)])
{
    public override T Read()
    {
        if (Cursors[0].Take() != presentLevel)
        {
            return Null;
        }

        T value = default!;
        leaf.Read(new Span<T>(ref value));
        return value;
    }
}

internal sealed class StructAssembler<T>(Assembler[] members, int presentLevel) : Assembler<T>([.. members.SelectMany(member => member.Cursors)])
{
    private static readonly Lazy<Func<Assembler[], T>> Construct = new(Compile);

    public override T Read()
    {
        if (Cursors[0].Definition >= presentLevel)
        {
            return Construct.Value(members);
        }

        SkipAbsent(presentLevel);
        return Null;
    }

    private static Func<Assembler[], T> Compile()
    {
        var shape = RowBinding.For(Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T)).Shape;
        var members = Expression.Parameter(typeof(Assembler[]));
        var values = shape.Fields.Select((field, i) => Expression.Call(
            Expression.Convert(Expression.ArrayIndex(members, Expression.Constant(i)), typeof(Assembler<>).MakeGenericType(field.Type)), nameof(Read), null));
        return Expression.Lambda<Func<Assembler[], T>>(Expression.Convert(Expression.Invoke(shape.Construct, values), typeof(T)), members).Compile();
    }
}

/// <summary>Reads lists, and maps as lists of pairs.</summary>
internal sealed class CollectionAssembler<T, TItem>(Assembler<TItem> item, SchemaNode repeated, Func<List<TItem>, T> finish) : Assembler<T>(item.Cursors)
{
    public override T Read()
    {
        var definition = Cursors[0].Definition;
        if (definition < repeated.DefinitionLevel)
        {
            SkipAbsent(repeated.DefinitionLevel);
            return definition == repeated.DefinitionLevel - 1 ? finish([]) : Null;
        }

        List<TItem> items = [item.Read()];
        while (Cursors[0].Repetition == repeated.RepetitionLevel)
        {
            items.Add(item.Read());
        }

        return finish(items);
    }
}
