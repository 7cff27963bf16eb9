using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace RddLinq.Execution.Serialization;

/// <summary>The output of one call of <see cref="RowCodec.Encode"/>. This part writes plain values.</summary>
internal sealed partial class RowWriter(IBufferWriter<byte> output, CodecPolicy policy) : IDisposable
{
    private const int BufferSize = 32 * 1024;
    private const int MaxCountSize = 5;

    private readonly byte[] buffer = ArrayPool<byte>.Shared.Rent(BufferSize);
    private int used;

    /// <summary>Free for the policy's use during this call.</summary>
    public object? State { get; set; }

    /// <summary>Writes the memory of a value that holds no references.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteRaw<T>(in T value)
    {
        if (Unsafe.SizeOf<T>() > BufferSize - used)
        {
            WriteRawRun(new ReadOnlySpan<T>(in value));
            return;
        }

        Unsafe.WriteUnaligned(ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(buffer), used), value);
        used += Unsafe.SizeOf<T>();
    }

    /// <summary>Writes the memory of values that hold no references, without their number.</summary>
    public void WriteRawRun<T>(ReadOnlySpan<T> values)
    {
        while (!values.IsEmpty)
        {
            // In parts, because the whole may have more bytes than a span can.
            var count = Math.Min(values.Length, Math.Max(1, (1 << 30) / Unsafe.SizeOf<T>()));
            WriteBytes(MemoryMarshal.CreateReadOnlySpan(ref Unsafe.As<T, byte>(ref MemoryMarshal.GetReference(values)), count * Unsafe.SizeOf<T>()));
            values = values[count..];
        }
    }

    /// <summary>Writes a number that is not negative, seven bits a byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteCount(int count)
    {
        var rest = (uint)count;
        for (; rest >= 0x80; rest >>= 7)
        {
            WriteRaw((byte)(rest | 0x80));
        }

        WriteRaw((byte)rest);
    }

    /// <summary>ASCII takes a byte a character. All else is UTF-16 as it stands, which keeps lone surrogates.</summary>
    public void WriteString(string? value)
    {
        if (value is null)
        {
            WriteCount(0);
            return;
        }

        if (value.Length <= BufferSize - MaxCountSize - used)
        {
            var start = used;
            WriteCount((2 * value.Length) + 1);
            if (Ascii.FromUtf16(value, buffer.AsSpan(used), out var written) == OperationStatus.Done)
            {
                used += written;
                return;
            }

            used = start;
        }
        else if (Ascii.IsValid(value))
        {
            WriteCount((2 * value.Length) + 1);
            Flush();
            Encoding.ASCII.GetBytes(value, output);
            return;
        }

        WriteCount((2 * value.Length) + 2);
        WriteRawRun(value.AsSpan());
    }

    public void Dispose() => ArrayPool<byte>.Shared.Return(buffer);

    private void WriteBytes(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length <= BufferSize - used)
        {
            bytes.CopyTo(buffer.AsSpan(used));
            used += bytes.Length;
            return;
        }

        Flush();
        output.Write(bytes);
    }

    private void Flush()
    {
        if (used > 0)
        {
            output.Write(buffer.AsSpan(0, used));
            used = 0;
        }
    }
}
