namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>Bounds are PLAIN values, without a length before them, in the order of the column's logical type. Any part may be unknown.</summary>
internal readonly record struct ChunkStatistics(long? Nulls, byte[]? Min, byte[]? Max)
{
    public static ChunkStatistics Read(ThriftStruct? statistics, SchemaNode column)
    {
        if (statistics is null)
        {
            return default;
        }

        // The older pair of bounds was compared as signed whatever the type, so it holds only for signed numbers.
        var useOlder = statistics[6] is null && !column.Logical.IsUnsigned
            && column.Physical is PhysicalType.Int32 or PhysicalType.Int64 or PhysicalType.Float or PhysicalType.Double;
        return new ChunkStatistics(Nulls: statistics[3] as long?, Min: statistics[useOlder ? 2 : 6] as byte[], Max: statistics[useOlder ? 1 : 5] as byte[]);
    }
}
