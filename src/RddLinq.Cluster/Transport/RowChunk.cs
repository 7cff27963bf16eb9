using System.Buffers;
using System.Runtime.InteropServices;
using K4os.Compression.LZ4;
using RddLinq.Execution.Serialization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Transport;

/// <summary>Collects batches of rows into one compressed message.</summary>
internal sealed class RowChunk
{
    /// <summary>A chunk is sent once it has this many bytes before compression.</summary>
    public const int FullBytes = 1 << 20;

    private readonly ArrayBufferWriter<byte> frames = new();
    private readonly ArrayBufferWriter<byte> frame = new();

    public int Length => frames.WrittenCount;

    public static IEnumerable<Batch<T>> Read<T>(byte[] chunk, CodecPolicy policy)
    {
        ReadOnlyMemory<byte> rest = LZ4Pickler.Unpickle(chunk);
        T[] rows = [];
        while (!rest.IsEmpty)
        {
            var (count, length) = MemoryMarshal.Read<Header>(rest.Span);
            rows = rows.Length < count ? new T[count] : rows;
            RowCodec.Decode(rest.Slice(Header.Size, length), rows.AsSpan(0, count), policy);
            rest = rest[(Header.Size + length)..];
            yield return new Batch<T>(rows, 0, count);
        }
    }

    /// <summary>If a row is refused, the chunk stays as it was.</summary>
    /// <returns>The bytes that the rows took.</returns>
    public int Add<T>(ReadOnlySpan<T> rows, CodecPolicy policy)
    {
        frame.ResetWrittenCount();
        RowCodec.Encode(rows, frame, policy);
        MemoryMarshal.Write(frames.GetSpan(Header.Size), new Header(rows.Length, frame.WrittenCount));
        frames.Advance(Header.Size);
        frames.Write(frame.WrittenSpan);
        return frame.WrittenCount;
    }

    /// <summary>Leaves the chunk empty.</summary>
    public byte[] Take()
    {
        var bytes = LZ4Pickler.Pickle(frames.WrittenSpan);
        frames.ResetWrittenCount();
        return bytes;
    }

    private readonly record struct Header(int Rows, int Bytes)
    {
        public const int Size = 2 * sizeof(int);
    }
}
