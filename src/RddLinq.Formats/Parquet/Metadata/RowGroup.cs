namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>A run of rows, with one chunk for each leaf of the schema.</summary>
internal sealed record RowGroup(long Rows, ColumnChunk[] Chunks)
{
    public long Bytes => Chunks.Sum(chunk => chunk.Length);
}
