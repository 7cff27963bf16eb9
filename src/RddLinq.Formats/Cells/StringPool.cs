using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RddLinq.Formats.Cells;

/// <summary>Gives a column's repeated short texts as the same string. It stops looking once the column shows too many different ones.</summary>
internal sealed class StringPool
{
    private const int LongestText = 32;
    private const int MostSlots = 1 << 15;

    /// <summary>Bounds the cost of texts that hash alike.</summary>
    private const int MostProbes = 8;

    private string?[] slots = new string?[64];
    private int count;
    private int misses;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public string Get(ReadOnlySpan<char> text)
    {
        if ((uint)(text.Length - 1) >= LongestText || misses > MostSlots)
        {
            return new string(text);
        }

        var hash = Hash(text);
        return slots[hash & (slots.Length - 1)] is { } pooled && text.SequenceEqual(pooled) ? pooled : Search(text, hash);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Hash(ReadOnlySpan<char> text)
    {
        const ulong Multiplier = 0x9E3779B97F4A7C15;
        var bytes = MemoryMarshal.AsBytes(text);
        var hash = (ulong)text.Length;
        if (bytes.Length < sizeof(ulong))
        {
            hash += ((ulong)text[0] << 8) + ((ulong)text[text.Length / 2] << 20) + ((ulong)text[^1] << 32);
        }
        else
        {
            for (var i = 0; i < bytes.Length; i += sizeof(ulong))
            {
                hash = (hash ^ MemoryMarshal.Read<ulong>(bytes[Math.Min(i, bytes.Length - sizeof(ulong))..])) * Multiplier;
                hash ^= hash >> 32;
            }
        }

        return (int)((hash * Multiplier) >> 40);
    }

    private string Search(ReadOnlySpan<char> text, int hash)
    {
        for (var probe = 0; probe < MostProbes; probe++)
        {
            ref var slot = ref slots[(hash + probe) & (slots.Length - 1)];
            if (slot is null)
            {
                if (count * 4 < slots.Length)
                {
                    count++;
                    return slot = new string(text);
                }

                break;
            }

            if (text.SequenceEqual(slot))
            {
                return slot;
            }
        }

        if (slots.Length < MostSlots)
        {
            (slots, count) = (new string?[slots.Length * 8], 0);
        }

        misses++;
        return new string(text);
    }
}
