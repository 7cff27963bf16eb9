namespace RddLinq.Formats.Compression;

/// <summary>Sorts the rotations of a block in linear time.</summary>
internal static class BurrowsWheeler
{
    /// <summary>Replaces the block with the last byte of each of its rotations, in their sorted order.</summary>
    /// <returns>The place of the block itself in that order.</returns>
    public static int Transform(Span<byte> block)
    {
        // The rotations of the least rotation are in the same order as its suffixes.
        var shift = LeastRotation(block);
        var text = new int[block.Length];
        for (var i = 0; i < text.Length; i++)
        {
            text[i] = block[Wrap(shift + i, text.Length)];
        }

        var order = new SuffixSorter(text, alphabetSize: 256).Sort();
        for (var i = 0; i < order.Length; i++)
        {
            block[i] = (byte)text[Wrap(order[i] + text.Length - 1, text.Length)];
        }

        return Array.IndexOf(order, Wrap(text.Length - shift, text.Length));
    }

    private static int Wrap(int index, int length) => index < length ? index : index - length;

    /// <summary>When two candidates differ, no rotation that starts in the loser's matched part can be the least either.</summary>
    private static int LeastRotation(ReadOnlySpan<byte> block)
    {
        var (best, rival, matched) = (0, 1, 0);
        while (rival < block.Length && matched < block.Length)
        {
            var difference = block[Wrap(best + matched, block.Length)] - block[Wrap(rival + matched, block.Length)];
            if (difference > 0)
            {
                best = Math.Max(best + matched + 1, rival);
                rival = best + 1;
            }
            else if (difference < 0)
            {
                rival += matched + 1;
            }

            matched = difference == 0 ? matched + 1 : 0;
        }

        return best;
    }
}
