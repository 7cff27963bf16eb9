namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>A node of a file's schema: a column of values if it has a physical type, and otherwise a group of nodes.</summary>
internal sealed class SchemaNode
{
    public const int MaxDepth = 100;

    private readonly List<SchemaNode> childNodes = [];

    /// <summary>Adds the node to its parent's children.</summary>
    public SchemaNode(SchemaNode? parent, string name, Repetition repetition, LogicalType logical, PhysicalType? physical = null, int fixedLength = 0)
    {
        (Name, Repetition, Logical, Physical) = (name, repetition, logical, physical);
        Width = physical switch
        {
            PhysicalType.Boolean => 1,
            PhysicalType.Int32 or PhysicalType.Float => 4,
            PhysicalType.Int64 or PhysicalType.Double => 8,
            PhysicalType.Int96 => 12,
            PhysicalType.FixedLengthByteArray => fixedLength,
            _ => 0,
        };
        if (parent is not null)
        {
            Path = [.. parent.Path, name];
            DefinitionLevel = parent.DefinitionLevel + (repetition == Repetition.Required ? 0 : 1);
            RepetitionLevel = parent.RepetitionLevel + (repetition == Repetition.Repeated ? 1 : 0);
            parent.childNodes.Add(this);
        }
    }

    public string Name { get; }

    public IReadOnlyList<string> Path { get; } = [];

    public Repetition Repetition { get; }

    public LogicalType Logical { get; }

    public PhysicalType? Physical { get; }

    /// <summary>The bytes of one value; 0 where each value has its own length.</summary>
    public int Width { get; }

    /// <summary>How many nodes down to this one may be absent. A stored level at least this high says that it is present.</summary>
    public int DefinitionLevel { get; }

    /// <summary>How many nodes down to this one repeat. A stored level equal to it starts the next item of the innermost.</summary>
    public int RepetitionLevel { get; }

    /// <summary>Which of a row group's chunks holds this column, in a schema that was read.</summary>
    public int ChunkIndex { get; private set; }

    public IReadOnlyList<SchemaNode> Children => childNodes;

    /// <summary>Whether it holds exactly one value or null for each row.</summary>
    public bool IsFlat => Physical is not null && RepetitionLevel == 0;

    public IEnumerable<SchemaNode> Leaves => Physical is null ? childNodes.SelectMany(child => child.Leaves) : [this];

    public string TypeName => Logical.Kind != LogicalKind.None ? Logical.Kind.ToString() : Physical?.ToString() ?? "Struct";

    /// <summary>Rebuilds the tree that a footer lists depth first.</summary>
    public static SchemaNode Read(ThriftStruct[] elements)
    {
        var (next, chunks) = (0, 0);
        return ReadNode(null);

        SchemaNode ReadNode(SchemaNode? parent)
        {
            if (next == elements.Length || parent?.Path.Count >= MaxDepth)
            {
                throw new InvalidDataException($"its schema is cut short, or nested more than {MaxDepth} deep");
            }

            var element = elements[next++];
            var children = element[5] as int? ?? 0;
            var physical = parent is null || children > 0 ? null : (PhysicalType?)element.Size(1);
            var repetition = (Repetition)(element[3] as int? ?? 0);
            var node = new SchemaNode(parent, element.Text(4) ?? "", repetition, LogicalType.Of(element), physical, fixedLength: element[2] as int? ?? 0);
            if (!Enum.IsDefined(repetition) || (physical is not (null or PhysicalType.ByteArray) && node.Width <= 0))
            {
                throw new InvalidDataException($"its column '{node}' has an unknown type");
            }

            node.ChunkIndex = physical is null ? -1 : chunks++;
            for (var i = 0; i < children; i++)
            {
                ReadNode(node);
            }

            return node;
        }
    }

    public IEnumerable<ThriftStruct> ToThrift() => childNodes.SelectMany(child => child.ToThrift()).Prepend(new ThriftStruct
    {
        [1] = (int?)Physical,
        [2] = Physical == PhysicalType.FixedLengthByteArray ? Width : null,
        [3] = Path.Count == 0 ? null : (int)Repetition,
        [4] = Name,
        [5] = Physical is null ? childNodes.Count : null,
        [6] = Logical.ConvertedType,
        [7] = Logical.Kind == LogicalKind.Decimal ? Logical.Scale : null,
        [8] = Logical.Kind == LogicalKind.Decimal ? Logical.Precision : null,
        [10] = Logical.ToThrift(),
    });

    public override string ToString() => string.Join('.', Path);
}
