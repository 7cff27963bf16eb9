using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Formats.Binding;
using RddLinq.Formats.Parquet.Metadata;
using RddLinq.Formats.Parquet.Values;
using RddLinq.Formats.Paths;

namespace RddLinq.Formats.Parquet.Reading;

/// <summary>An open Parquet file, matched to a row type. It makes a reader for each field, and owns all that they hold.</summary>
internal sealed class FileReader : IDisposable
{
    private readonly List<LeafReader> leaves = [];
    private readonly FileStream stream;
    private readonly RowBinding binding;
    private readonly int maxPageBytes;
    private readonly SchemaNode?[] columns;

    public FileReader(InputFile file, RowBinding binding, int maxPageBytes)
    {
        (Path, stream, this.binding, this.maxPageBytes) = (file.Path, file.Open(), binding, maxPageBytes);
        try
        {
            Footer = FooterCache.Get(Path, stream.SafeFileHandle);
            columns = Match(Footer.Schema, binding);
        }
        catch (Exception error)
        {
            stream.Dispose();
            if (error is InvalidDataException)
            {
                throw Corrupt(error, column: null);
            }

            throw;
        }
    }

    public string Path { get; }

    public Footer Footer { get; }

    /// <summary>Null for an optional field that the file lacks.</summary>
    public SchemaNode? ColumnOf(int field) => columns[field];

    /// <exception cref="DataFileException">The column cannot be read as the field's type.</exception>
    public ColumnReader Open(int field) =>
        Generic.CallOn<ColumnReader>(this, nameof(OpenColumn), [binding.Fields[field].Type], columns[field], binding.Fields[field].Default);

    public DataFileException Corrupt(Exception error, SchemaNode? column) =>
        new(Path, $"The file cannot be read as Parquet: {error.Message.TrimEnd('.')}.", column: column?.Name, cause: error);

    public void Dispose()
    {
        leaves.ForEach(leaf => leaf.Dispose());
        stream.Dispose();
    }

    /// <summary>Older writers left out the level between a list and its items; the format gives these rules to tell.</summary>
    private static bool IsTheItem(SchemaNode repeated, SchemaNode list) =>
        list.Logical.Kind == LogicalKind.Map || repeated.Children is not [{ Repetition: not Repetition.Repeated }]
        || repeated.Name == "array" || repeated.Name == list.Name + "_tuple";

    private SchemaNode?[] Match(SchemaNode group, RowBinding wanted) => Array.ConvertAll(
        group.Repetition == Repetition.Repeated && wanted.Shape.Construct.ReturnType.Name == typeof(KeyValuePair<,>).Name
            ? wanted.MatchByPosition(group.Children.Count, Path)
            : wanted.Match([.. group.Children.Select(child => child.Name)], Path),
        index => index == ColumnNames.Missing ? null : group.Children[index]);

    private ColumnReader OpenColumn<T>(SchemaNode? column, object? absent) => column is { IsFlat: true }
        ? new FlatColumnReader<T>(OpenLeaf<T>(column), column.DefinitionLevel)
        : new NestedColumnReader<T>(OpenMember<T>(column, absent));

    private Assembler<T> OpenMember<T>(SchemaNode? node, object? absent) => node switch
    {
        null => new ConstantAssembler<T>(absent is null ? default! : (T)absent),
        { Repetition: Repetition.Repeated } => OpenCollection<T>(node, repeated: node, item: node),
        _ => OpenValue<T>(node),
    };

    /// <summary>Reads one occurrence of the node, even if it repeats.</summary>
    private Assembler<T> OpenValue<T>(SchemaNode node) => node switch
    {
        { Physical: not null } => new LeafAssembler<T>(OpenLeaf<T>(node), node.DefinitionLevel),
        { Logical.Kind: LogicalKind.List or LogicalKind.Map, Children: [{ Repetition: Repetition.Repeated } repeated] } =>
            OpenCollection<T>(node, repeated, IsTheItem(repeated, node) ? repeated : repeated.Children[0]),
        _ => OpenStruct<T>(node),
    };

    private StructAssembler<T> OpenStruct<T>(SchemaNode node)
    {
        var type = Nullable.GetUnderlyingType(typeof(T)) ?? typeof(T);
        var inner = RowMembers.IsSingleValue(type) ? throw Mismatch(node, type) : RowBinding.For(type);
        var children = Match(node, inner);
        var members = inner.Fields.Zip(children, (field, child) => Generic.CallOn<Assembler>(this, nameof(OpenMember), [field.Type], child, field.Default));
        return new StructAssembler<T>([.. members], node.DefinitionLevel);
    }

    private Assembler<T> OpenCollection<T>(SchemaNode node, SchemaNode repeated, SchemaNode item)
    {
        var itemType = CollectionTypes.ItemOf(typeof(T)) ?? throw Mismatch(node, typeof(T));
        return Generic.CallOn<Assembler<T>>(this, nameof(OpenItems), [typeof(T), itemType], node, repeated, item);
    }

    private CollectionAssembler<T, TItem> OpenItems<T, TItem>(SchemaNode node, SchemaNode repeated, SchemaNode item) =>
        new(OpenValue<TItem>(item), repeated, CollectionTypes.Factory<T, TItem>() ?? throw Mismatch(node, typeof(T)));

    private LeafReader<T> OpenLeaf<T>(SchemaNode column)
    {
        var decoder = ValueDecoders.For<T>(column) ?? throw Mismatch(column, typeof(T));
        var leaf = new LeafReader<T>(new PageReader(stream.SafeFileHandle, column, maxPageBytes), column, decoder, maxPageBytes);
        leaves.Add(leaf);
        return leaf;
    }

    private DataFileException Mismatch(SchemaNode node, Type type) => new(
        Path,
        $"It holds {(node.Repetition == Repetition.Repeated ? "repeated " : "")}{node.TypeName} values, which cannot be read as {TypeNames.Of(type)}.",
        column: node.ToString());
}
