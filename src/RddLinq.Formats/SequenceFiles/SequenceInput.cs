using System.Buffers.Binary;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Compression;
using RddLinq.Formats.Paths;

namespace RddLinq.Formats.SequenceFiles;

/// <summary>The bytes of a SequenceFile. A length is checked against the file's and against the limit before room is made for it.</summary>
internal sealed class SequenceInput(InputFile file, int maxRecordBytes) : IDisposable
{
    private const int BufferSize = 64 << 10;

    private readonly FileStream source = file.Open(BufferSize);
    private readonly PooledArray<byte> takenRoom = new();

    public long Position { get; private set; }

    public bool IsAtEnd => Position == file.Length;

    /// <summary>The result is valid until the next read.</summary>
    public ArraySegment<byte> Take(long length)
    {
        var taken = takenRoom.Reserve((ulong)length <= (ulong)(file.Length - Position) ? WithinLimit(length) : throw ByteCursor.EndsEarly());
        Position += source.ReadAtLeast(taken, taken.Count, throwOnEndOfStream: false) == length ? length : throw ByteCursor.EndsEarly();
        return taken;
    }

    public int Int32() => BinaryPrimitives.ReadInt32BigEndian(Take(sizeof(int)));

    public long VInt()
    {
        var first = Take(1)[0];
        var cursor = new ByteCursor([first, .. Take(HadoopBytes.VIntLength(first) - 1)]);
        return cursor.VInt();
    }

    /// <summary>Moves to the first occurrence of <paramref name="pattern"/> that begins at or after the start and before the end.</summary>
    public bool TryFind(ReadOnlySpan<byte> pattern, long start, long end)
    {
        var window = takenRoom.Reserve(BufferSize + pattern.Length - 1).AsSpan();
        for (; start < end; start += BufferSize)
        {
            source.Position = start;
            var wanted = (int)Math.Min(window.Length, file.Length - start);
            if (window[..source.ReadAtLeast(window[..wanted], wanted, throwOnEndOfStream: false)].IndexOf(pattern) is var found and >= 0)
            {
                source.Position = Position = start + found;
                return Position < end;
            }
        }

        return false;
    }

    public ArraySegment<byte> Decompress(ArraySegment<byte> compressed, CompressionCodec codec, BlockDecompressor decompressor) =>
        decompressor.TryDecompress(compressed, codec, maxRecordBytes, out var block) ? block : throw PastLimit();

    public void Dispose()
    {
        source.Dispose();
        takenRoom.Dispose();
    }

    private int WithinLimit(long length) => length <= maxRecordBytes && length < Array.MaxLength ? (int)length : throw PastLimit();

    private InvalidDataException PastLimit() =>
        new($"a record or block is larger than {maxRecordBytes} bytes; if the file is sound, raise SequenceFileOptions.MaxRecordBytes");
}
