using System.Buffers.Binary;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.Parquet.Encodings;

/// <summary>The PLAIN encoding: values end to end, each after its length unless all have the same width.</summary>
internal static class PlainBytes
{
    public static ReadOnlySpan<byte> Next(scoped ref ByteCursor cursor, int width) =>
        cursor.Take(width > 0 ? width : BinaryPrimitives.ReadInt32LittleEndian(cursor.Take(sizeof(int))));
}
