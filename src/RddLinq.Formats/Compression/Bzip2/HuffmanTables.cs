namespace RddLinq.Formats.Compression;

/// <summary>The last step of bzip2: each group of 50 symbols is written in whichever of a few Huffman codes suits it best.</summary>
internal static class HuffmanTables
{
    private const int GroupSize = 50;
    private const int LongestCode = 17;
    private const int Rounds = 4;

    public static void Write(ReadOnlySpan<ushort> symbols, int alphabetSize, BitWriter bits)
    {
        var tables = FirstGuess(symbols, alphabetSize, Math.Clamp(symbols.Length / 400, 2, 6));
        var choices = new int[(symbols.Length + GroupSize - 1) / GroupSize];
        for (var round = 0; round < Rounds; round++)
        {
            tables = Improve(tables, symbols, choices);
        }

        bits.Write((uint)tables.Length, 3);
        WriteChoices(choices, tables.Length, bits);
        Array.ForEach(tables, lengths => WriteLengths(lengths, bits));
        var codes = Array.ConvertAll(tables, CanonicalCodes);
        for (var i = 0; i < symbols.Length; i++)
        {
            var table = choices[i / GroupSize];
            bits.Write(codes[table][symbols[i]], tables[table][symbols[i]]);
        }
    }

    /// <summary>Each table starts out cheap for its own share of the symbols.</summary>
    private static int[][] FirstGuess(ReadOnlySpan<ushort> symbols, int alphabetSize, int tableCount)
    {
        var counts = new int[alphabetSize];
        foreach (var symbol in symbols)
        {
            counts[symbol]++;
        }

        int[][] tables = [.. Enumerable.Range(0, tableCount).Select(_ => Enumerable.Repeat(LongestCode, alphabetSize).ToArray())];
        for (var (symbol, before) = (0, 0); symbol < alphabetSize; before += counts[symbol++])
        {
            tables[Math.Min(tableCount - 1, before * tableCount / symbols.Length)][symbol] = 0;
        }

        return tables;
    }

    /// <summary>Gives each group its cheapest table, and then fits each table to its groups.</summary>
    private static int[][] Improve(int[][] tables, ReadOnlySpan<ushort> symbols, int[] choices)
    {
        // Ten bits hold a group's cost in one table, so one sum adds up its costs in all of them.
        const int CostBits = 10;
        long[] packed = [.. tables[0].Select((_, symbol) => tables.Select((lengths, table) => (long)lengths[symbol] << (table * CostBits)).Sum())];
        var counts = Array.ConvertAll(tables, lengths => new int[lengths.Length]);
        for (var i = 0; i < choices.Length; i++)
        {
            var group = symbols.Slice(i * GroupSize, Math.Min(GroupSize, symbols.Length - (i * GroupSize)));
            var (costs, lowest) = (0L, long.MaxValue);
            foreach (var symbol in group)
            {
                costs += packed[symbol];
            }

            for (var table = 0; table < tables.Length; table++)
            {
                var cost = (costs >> (table * CostBits)) & ((1 << CostBits) - 1);
                (choices[i], lowest) = cost < lowest ? (table, cost) : (choices[i], lowest);
            }

            foreach (var symbol in group)
            {
                counts[choices[i]][symbol]++;
            }
        }

        return Array.ConvertAll(counts, CodeLengths);
    }

    /// <summary>Every symbol gets a code. While one is too long, the counts are flattened.</summary>
    private static int[] CodeLengths(int[] counts)
    {
        var parents = new int[(2 * counts.Length) - 1];
        var lightest = new PriorityQueue<int, int>(counts.Select((count, symbol) => (symbol, Math.Max(1, count))));
        for (var parent = counts.Length; parent < parents.Length; parent++)
        {
            lightest.TryDequeue(out var left, out var leftWeight);
            lightest.TryDequeue(out var right, out var rightWeight);
            parents[left] = parents[right] = parent;
            lightest.Enqueue(parent, leftWeight + rightWeight);
        }

        var depths = new int[parents.Length];
        for (var node = parents.Length - 2; node >= 0; node--)
        {
            depths[node] = depths[parents[node]] + 1;
        }

        return depths.Max() <= LongestCode ? depths[..counts.Length] : CodeLengths(Array.ConvertAll(counts, count => count / 2));
    }

    private static uint[] CanonicalCodes(int[] lengths)
    {
        var codes = new uint[lengths.Length];
        var (next, length) = (0u, 0);
        foreach (var symbol in Enumerable.Range(0, lengths.Length).OrderBy(symbol => lengths[symbol]))
        {
            (next, length) = (next << (lengths[symbol] - length), lengths[symbol]);
            codes[symbol] = next++;
        }

        return codes;
    }

    /// <summary>Each choice is its table's rank by recent use, in unary.</summary>
    private static void WriteChoices(int[] choices, int tableCount, BitWriter bits)
    {
        bits.Write((uint)choices.Length, 15);
        List<int> recent = [.. Enumerable.Range(0, tableCount)];
        foreach (var table in choices)
        {
            var rank = recent.IndexOf(table);
            recent.RemoveAt(rank);
            recent.Insert(0, table);
            bits.Write((2u << rank) - 2, rank + 1);
        }
    }

    /// <summary>Each length is reached from the one before it by steps up or down.</summary>
    private static void WriteLengths(int[] lengths, BitWriter bits)
    {
        var current = lengths[0];
        bits.Write((uint)current, 5);
        foreach (var length in lengths)
        {
            for (; current != length; current += Math.Sign(length - current))
            {
                bits.Write(current < length ? 0b10u : 0b11u, 2);
            }

            bits.Write(0, 1);
        }
    }
}
