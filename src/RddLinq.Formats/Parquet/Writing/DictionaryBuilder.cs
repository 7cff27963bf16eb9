using System.Buffers;
using System.IO.Hashing;
using System.Numerics;
using System.Runtime.InteropServices;
using RddLinq.Formats.Binary;
using RddLinq.Formats.Parquet.Encodings;

namespace RddLinq.Formats.Parquet.Writing;

/// <summary>Finds the distinct values among PLAIN bytes, so that one table serves every type and tells 0.0 from -0.0.</summary>
internal sealed class DictionaryBuilder
{
    /// <summary>A dictionary pays only where each value is used about this often.</summary>
    private const int FewestUses = 4;
    private const int MostEntries = 1 << 16;

    private readonly ArrayBufferWriter<byte> entries = new();
    private readonly List<int> starts = [];
    private readonly List<int> indexes = [];

    /// <summary>Open addressing; a slot holds an entry's index plus one.</summary>
    private int[] table = [];

    public int Count => starts.Count;

    public ReadOnlySpan<byte> Entries => entries.WrittenSpan;

    public ReadOnlySpan<int> Indexes => CollectionsMarshal.AsSpan(indexes);

    /// <summary>False if there are too many distinct values.</summary>
    public bool TryBuild(ReadOnlySpan<byte> plain, int count, int width)
    {
        var limit = Math.Min(MostEntries, count / FewestUses);
        var size = (int)BitOperations.RoundUpToPowerOf2((uint)(2 * limit) + 1);
        table = table.Length < size ? new int[size] : table;
        Array.Clear(table, 0, size);
        entries.ResetWrittenCount();
        starts.Clear();
        indexes.Clear();
        var cursor = new ByteCursor(plain);
        while (indexes.Count < count)
        {
            // The length is kept with the value, so an entry that starts with these bytes is this value.
            var start = cursor.Position;
            PlainBytes.Next(ref cursor, width);
            var value = plain[start..cursor.Position];
            var slot = (int)XxHash3.HashToUInt64(value) & (size - 1);
            while (table[slot] != 0 && !Entries[starts[table[slot] - 1]..].StartsWith(value))
            {
                slot = (slot + 1) & (size - 1);
            }

            if (table[slot] == 0)
            {
                if (Count == limit)
                {
                    return false;
                }

                starts.Add(entries.WrittenCount);
                entries.Write(value);
                table[slot] = Count;
            }

            indexes.Add(table[slot] - 1);
        }

        return count > 0;
    }
}
