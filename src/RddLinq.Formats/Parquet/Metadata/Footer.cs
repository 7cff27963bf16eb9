using System.Buffers;
using System.Buffers.Binary;
using Microsoft.Win32.SafeHandles;
using RddLinq.Formats.Binary;

namespace RddLinq.Formats.Parquet.Metadata;

/// <summary>The end of a Parquet file, which says what the rest holds and where.</summary>
internal sealed record Footer(SchemaNode Schema, RowGroup[] RowGroups, string CreatedBy)
{
    /// <summary>The footer's length, then the magic.</summary>
    private const int TailLength = 8;

    public static ReadOnlySpan<byte> Magic => "PAR1"u8;

    public static Footer Read(SafeFileHandle file, long fileLength)
    {
        Span<byte> tail = stackalloc byte[TailLength];
        if (fileLength < Magic.Length + TailLength || RandomAccess.Read(file, tail, fileLength - TailLength) < TailLength || !tail.EndsWith(Magic))
        {
            throw new InvalidDataException(tail.EndsWith("PARE"u8)
                ? "it is encrypted, which is not supported"
                : "it does not end with PAR1, so it is cut short or is not a Parquet file");
        }

        var length = BinaryPrimitives.ReadInt32LittleEndian(tail);
        var start = fileLength - TailLength - length;
        if (length <= 0 || start < Magic.Length)
        {
            throw new InvalidDataException($"its footer claims {length} of the file's {fileLength} bytes");
        }

        var bytes = new byte[length];
        var cursor = new ByteCursor(bytes.AsSpan(0, RandomAccess.Read(file, bytes, start)));
        var metadata = ThriftProtocol.Read(ref cursor);
        var schema = SchemaNode.Read(metadata.Structs(2));
        var columns = schema.Leaves.ToArray();
        var groups = Array.ConvertAll(metadata.Structs(4), group => ReadGroup(group, columns, start));

        // A few writers leave the total at 0.
        var rows = metadata.LongSize(3);
        return rows == 0 || groups.Sum(group => (decimal)group.Rows) == rows
            ? new Footer(schema, [.. groups.Where(group => group.Rows > 0)], CreatedBy: metadata.Text(6) ?? "")
            : throw new InvalidDataException($"its row groups do not add up to the {rows} rows that it claims");
    }

    public void Write(Stream file)
    {
        var columns = Schema.Leaves.ToArray();
        var typeDefinedOrder = new ThriftStruct { [1] = new ThriftStruct() };
        var metadata = new ThriftStruct
        {
            [1] = 1,
            [2] = Schema.ToThrift().ToArray(),
            [3] = RowGroups.Sum(group => group.Rows),
            [4] = Array.ConvertAll(RowGroups, group => new ThriftStruct
            {
                [1] = group.Chunks.Zip(columns, (chunk, column) => chunk.ToThrift(column)).ToArray(),
                [2] = group.Chunks.Sum(chunk => chunk.DecompressedLength),
                [3] = group.Rows,
                [5] = group.Chunks[0].Start,
                [6] = group.Bytes,
            }),
            [6] = CreatedBy,
            [7] = Array.ConvertAll(columns, _ => typeDefinedOrder),
        };
        var output = new ArrayBufferWriter<byte>();
        ThriftProtocol.Write(metadata, output);
        output.Put(output.WrittenCount);
        output.Write(Magic);
        file.Write(output.WrittenSpan);
    }

    private static RowGroup ReadGroup(ThriftStruct group, SchemaNode[] columns, long dataEnd)
    {
        var (rows, stored) = (group.LongSize(3), group.Structs(1));
        if (rows > 0 && (stored.Length != columns.Length || columns.Length == 0))
        {
            throw new InvalidDataException($"a row group has {stored.Length} columns where the schema has {columns.Length}");
        }

        var chunks = new ColumnChunk[rows > 0 ? columns.Length : 0];
        for (var i = 0; i < chunks.Length; i++)
        {
            var chunk = chunks[i] = ColumnChunk.Read(stored[i], columns[i]);
            if (chunk.Length > dataEnd - chunk.Start || (columns[i].IsFlat ? chunk.Slots != rows : chunk.Slots < rows))
            {
                throw new InvalidDataException($"its column '{columns[i]}' lies outside the file, or does not have its row group's {rows} rows");
            }
        }

        return new RowGroup(rows, chunks);
    }
}
