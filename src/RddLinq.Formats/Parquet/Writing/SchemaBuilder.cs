using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Parquet.Metadata;
using RddLinq.Formats.Parquet.Values;

namespace RddLinq.Formats.Parquet.Writing;

/// <summary>Derives a file's schema from the row type, together with the shredders that fill its columns.</summary>
internal sealed class SchemaBuilder(ParquetSaveOptions options)
{
    public SchemaNode Root { get; } = new(parent: null, "schema", Repetition.Required, LogicalType.None);

    /// <exception cref="NotSupportedException">Parquet cannot hold some member.</exception>
    public Shredder<T> ForRows<T>()
    {
        if (typeof(T) == typeof(CsvRow))
        {
            throw new NotSupportedException(
                "Parquet takes its columns from the row type, and CsvRow has none. Read with CsvFile<T>, or select the cells as members.");
        }

        return RowMembers.IsSingleValue(typeof(T)) ? Add<T>(Root, "Value", RepetitionOf<T>()) : AddMembers<T>(Root);
    }

    private static Repetition RepetitionOf<T>() => default(T) is null ? Repetition.Optional : Repetition.Required;

    private static NotSupportedException Unsupported(SchemaNode parent, string name, Type type, string reason) =>
        new($"'{parent.Path.Append(name).First()}' cannot be written as Parquet: {TypeNames.Of(type)} {reason}. Select other members, or mark it [NotMapped].");

    private Shredder<T> Add<T>(SchemaNode parent, string name, Repetition repetition)
    {
        var type = typeof(T);
        if (parent.Path.Count + 2 >= SchemaNode.MaxDepth)
        {
            throw Unsupported(parent, name, type, "contains itself, or is nested too deeply");
        }

        if (TypeFacts.DefinitionOf(type) == typeof(IGrouping<,>))
        {
            throw Unsupported(parent, name, type, "would lose its key as a list");
        }

        if (Nullable.GetUnderlyingType(type) is { } underlying)
        {
            return Call(nameof(AddNullable), underlying);
        }

        if (ValueEncoders.For<T>(options) is { } encoder)
        {
            return new LeafShredder<T>(new SchemaNode(parent, name, repetition, encoder.Logical, encoder.Physical, ValueEncoder<T>.FixedLength), encoder.Write);
        }

        return CollectionTypes.EntryOf(type) is { } entry ? Call(nameof(AddMap), [type, .. entry])
            : CollectionTypes.ItemOf(type) is { } item ? Call(nameof(AddList), type, item)
            : RowMembers.IsSingleValue(type) || type == typeof(object) ? throw Unsupported(parent, name, type, "has no Parquet type")
            : AddMembers<T>(new SchemaNode(parent, name, repetition, LogicalType.None));

        Shredder<T> Call(string method, params Type[] types) => Generic.CallOn<Shredder<T>>(this, method, types, parent, name, repetition);
    }

    private NullableShredder<T> AddNullable<T>(SchemaNode parent, string name, Repetition repetition) where T : struct => new(Add<T>(parent, name, repetition));

    private StructShredder<T> AddMembers<T>(SchemaNode group)
    {
        var members = Getters<T>.All.Value.Select(member =>
            Generic.CallOn<MemberShredder<T>>(this, nameof(AddMember), [typeof(T), member.Type], group, member.Name, member.Get, null));
        return new(group, [.. members]);
    }

    private MemberShredder<T> AddMember<T, TMember>(SchemaNode group, string name, Func<T, TMember> get, Repetition? repetition)
    {
        var member = Add<TMember>(group, name, repetition ?? RepetitionOf<TMember>());
        return new MemberShredder<T>((owner, level) => member.Write(get(owner), level), member.Buffers);
    }

    private CollectionShredder<T, TItem> AddList<T, TItem>(SchemaNode parent, string name, Repetition repetition) where T : IEnumerable<TItem>
    {
        var list = new SchemaNode(parent, name, repetition, new LogicalType(LogicalKind.List));
        return new(list, Add<TItem>(new SchemaNode(list, "list", Repetition.Repeated, LogicalType.None), "element", RepetitionOf<TItem>()));
    }

    private CollectionShredder<T, KeyValuePair<TKey, TValue>> AddMap<T, TKey, TValue>(SchemaNode parent, string name, Repetition repetition)
        where T : IEnumerable<KeyValuePair<TKey, TValue>>
    {
        var map = new SchemaNode(parent, name, repetition, new LogicalType(LogicalKind.Map));
        var entry = new SchemaNode(map, "key_value", Repetition.Repeated, LogicalType.None);
        return new(map, new StructShredder<KeyValuePair<TKey, TValue>>(entry,
        [
            AddMember(entry, "key", (KeyValuePair<TKey, TValue> pair) => pair.Key, Repetition.Required),
            AddMember(entry, "value", (KeyValuePair<TKey, TValue> pair) => pair.Value, repetition: null),
        ]));
    }

    /// <summary>Compiled once for each type, and not for each file.</summary>
    private static class Getters<T>
    {
        public static readonly Lazy<(string Name, Type Type, Delegate Get)[]> All =
            new(() => [.. WrittenColumn.AllOf(typeof(T)).Select(column => (column.Name, column.Type, column.Getter.Compile()))]);
    }
}
