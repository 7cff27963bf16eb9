namespace RddLinq.Cluster.Transport;

[GenerateSerializer, Immutable]
internal sealed record BlockRequest(long Owner, long[] Serials, int Bucket, int SkippedBatches, int MaxBytes);

/// <param name="Rows">A <see cref="RowChunk"/>; null if the block is lost or could not be encoded.</param>
/// <param name="RowsInBucket">Tells the reader when it has had them all.</param>
/// <param name="Error">The exception that encoding threw.</param>
[GenerateSerializer, Immutable]
internal sealed record BlockPiece(byte[]? Rows, long RowsInBucket = 0, byte[]? Error = null);
