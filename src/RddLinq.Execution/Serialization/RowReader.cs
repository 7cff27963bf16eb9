using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace RddLinq.Execution.Serialization;

/// <summary>The input of one call of <see cref="RowCodec.Decode"/>. It mirrors <see cref="RowWriter"/>; this part reads plain values.</summary>
internal sealed unsafe partial class RowReader : IDisposable
{
    private readonly CodecPolicy policy;
    private readonly byte* end;
    private MemoryHandle pin;
    private byte* next;
    private long unpromised;

    public RowReader(ReadOnlyMemory<byte> bytes, CodecPolicy policy)
    {
        this.policy = policy;
        pin = bytes.Pin();
        next = (byte*)pin.Pointer;
        end = next + bytes.Length;
        unpromised = bytes.Length;
    }

    /// <summary>Free for the policy's use during this call.</summary>
    public object? State { get; set; }

    public static InvalidDataException Corrupt(string reason) => new($"The encoded rows are corrupt: {reason}.");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T ReadRaw<T>() => Unsafe.ReadUnaligned<T>(Take(Unsafe.SizeOf<T>()));

    public void ReadRawRun<T>(Span<T> values)
    {
        var size = (long)values.Length * Unsafe.SizeOf<T>();
        Unsafe.CopyBlockUnaligned(ref Unsafe.As<T, byte>(ref MemoryMarshal.GetReference(values)), ref *Take(size), (uint)size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int ReadCount()
    {
        var first = ReadRaw<byte>();
        return first < 0x80 ? first : ReadLongCount(first);
    }

    /// <summary>Reads the number of elements that follow, checked so that allocating them is safe.</summary>
    public int ReadLength(int leastBytesEach = 1)
    {
        var length = ReadCount();
        Promise((long)length * leastBytesEach);
        return length;
    }

    /// <summary>
    /// Checks that so many bytes can follow. No byte counts twice, so all the collections together stay in proportion to the input.
    /// </summary>
    public void Promise(long bytes)
    {
        unpromised -= bytes;
        if (unpromised < 0 || bytes > end - next)
        {
            throw Corrupt("a collection is longer than the data");
        }
    }

    public string? ReadString()
    {
        var header = ReadCount() - 1;
        if (header < 0)
        {
            return null;
        }

        var length = header >> 1;
        return (header & 1) == 0
            ? Encoding.Latin1.GetString(Take(length), length)
            : new string(new ReadOnlySpan<char>(Take(2L * length), length));
    }

    public void Dispose() => pin.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* Take(long size)
    {
        var start = next;
        if (size > end - start)
        {
            ThrowCutShort();
        }

        next = start + size;
        return start;
    }

    private int ReadLongCount(byte first)
    {
        long count = first & 0x7F;
        for (var shift = 7; shift <= 28; shift += 7)
        {
            var next = ReadRaw<byte>();
            count |= (long)(next & 0x7F) << shift;
            if (next < 0x80 && count <= int.MaxValue)
            {
                return (int)count;
            }
        }

        throw Corrupt("a count is too large");
    }

    private void ExpectEnd()
    {
        if (next != end)
        {
            throw Corrupt("bytes follow the last row");
        }
    }

    private static void ThrowCutShort() => throw Corrupt("they end in the middle of a row");
}
