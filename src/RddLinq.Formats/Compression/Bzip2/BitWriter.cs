using System.Runtime.InteropServices;

namespace RddLinq.Formats.Compression;

/// <summary>Packs bits into bytes, highest first.</summary>
internal sealed class BitWriter(Stream output)
{
    private readonly List<byte> whole = [];
    private ulong pending;
    private int pendingCount;

    public void Write(uint value, int count)
    {
        pending = (pending << count) | value;
        for (pendingCount += count; pendingCount >= 8; pendingCount -= 8)
        {
            whole.Add((byte)(pending >> (pendingCount - 8)));
        }
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        foreach (var value in bytes)
        {
            Write(value, 8);
        }
    }

    /// <summary>Passes on the bytes that are whole.</summary>
    public void Flush()
    {
        output.Write(CollectionsMarshal.AsSpan(whole));
        whole.Clear();
    }

    public void Complete()
    {
        Write(0, (8 - pendingCount) % 8);
        Flush();
    }
}
