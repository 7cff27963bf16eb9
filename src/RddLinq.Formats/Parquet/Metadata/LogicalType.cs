namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>What a column's stored values mean. Files say it twice: as a logical type, and as the older converted type.</summary>
internal sealed record LogicalType(LogicalKind Kind)
{
    public static readonly LogicalType None = new(LogicalKind.None);

    /// <summary>Each at the index that is its converted type's number.</summary>
    private static readonly LogicalType[] Converted =
    [
        new(LogicalKind.String), new(LogicalKind.Map), new(LogicalKind.Map), new(LogicalKind.List), new(LogicalKind.Enum),
        new(LogicalKind.Decimal), new(LogicalKind.Date),
        Time(TimeUnit.Milliseconds, true), Time(TimeUnit.Microseconds, true),
        Timestamp(TimeUnit.Milliseconds, true), Timestamp(TimeUnit.Microseconds, true),
        Integer(8, false), Integer(16, false), Integer(32, false), Integer(64, false),
        Integer(8, true), Integer(16, true), Integer(32, true), Integer(64, true),
        new(LogicalKind.Json), new(LogicalKind.Bson), new(LogicalKind.Interval),
    ];

    public int Precision { get; private init; }

    public int Scale { get; private init; }

    public TimeUnit Unit { get; private init; }

    /// <summary>Whether a timestamp is an instant, rather than what some clock showed.</summary>
    public bool IsUtc { get; private init; }

    public int Bits { get; private init; }

    public bool IsUnsigned { get; private init; }

    public int? ConvertedType => Kind == LogicalKind.None ? null
        : Array.IndexOf(Converted, this with { Precision = 0, Scale = 0 }) is var index and >= 0 ? index : null;

    public static LogicalType Decimal(int precision, int scale) => new(LogicalKind.Decimal) { Precision = precision, Scale = scale };

    public static LogicalType Time(TimeUnit unit, bool isUtc) => new(LogicalKind.Time) { Unit = unit, IsUtc = isUtc };

    public static LogicalType Timestamp(TimeUnit unit, bool isUtc) => new(LogicalKind.Timestamp) { Unit = unit, IsUtc = isUtc };

    public static LogicalType Integer(int bits, bool isSigned) => new(LogicalKind.Integer) { Bits = bits, IsUnsigned = !isSigned };

    public static LogicalType Of(ThriftStruct schemaElement)
    {
        if (schemaElement[10] is ThriftStruct { Fields: [(var kind, ThriftStruct details)] })
        {
            return (LogicalKind)kind switch
            {
                LogicalKind.Decimal => Decimal(precision: details.Size(2), scale: details.Size(1)),
                LogicalKind.Time or LogicalKind.Timestamp =>
                    new((LogicalKind)kind) { IsUtc = details.Required<bool>(1), Unit = UnitOf(details.Required<ThriftStruct>(2)) },
                LogicalKind.Integer => Integer(bits: details.Required<sbyte>(1), isSigned: details.Required<bool>(2)),
                var other => new(other),
            };
        }

        var converted = schemaElement[6] is int index ? Converted.ElementAtOrDefault(index) ?? None : None;
        return converted.Kind == LogicalKind.Decimal
            ? Decimal(precision: schemaElement.Size(8), scale: schemaElement[7] is null ? 0 : schemaElement.Size(7))
            : converted;
    }

    public ThriftStruct? ToThrift() => Kind == LogicalKind.None ? null : new ThriftStruct
    {
        [(int)Kind] = Kind switch
        {
            LogicalKind.Decimal => new ThriftStruct { [1] = Scale, [2] = Precision },
            LogicalKind.Time or LogicalKind.Timestamp => new ThriftStruct { [1] = IsUtc, [2] = new ThriftStruct { [(int)Unit] = new ThriftStruct() } },
            LogicalKind.Integer => new ThriftStruct { [1] = (sbyte)Bits, [2] = !IsUnsigned },
            _ => new ThriftStruct(),
        },
    };

    private static TimeUnit UnitOf(ThriftStruct unit) =>
        unit.Fields is [(var id, _)] && Enum.IsDefined((TimeUnit)id) ? (TimeUnit)id : throw new InvalidDataException("a column has an unknown unit of time");
}
