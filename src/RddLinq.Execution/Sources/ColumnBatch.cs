namespace RddLinq.Execution.Sources;

/// <summary>A few thousand rows as one array for each requested field, in the order requested, each starting at index 0.</summary>
/// <remarks>Each array's element type is exactly its field's type. The arrays may be reused for the next batch.</remarks>
internal sealed record ColumnBatch(Array[] Columns, int Count);
