namespace RddLinq.Formats.Compression;

/// <summary>
/// Nong, Zhang and Chan's induced sorting (SA-IS). A suffix rises if it is less than the next one, and a valley is a rising suffix
/// after one that falls. The order of all suffixes follows from that of the valleys, which is a problem of at most half the size.
/// </summary>
internal sealed class SuffixSorter(int[] text, int alphabetSize)
{
    private readonly bool[] rises = new bool[text.Length];
    private readonly int[] bucketStarts = new int[alphabetSize + 1];
    private readonly int[] order = new int[text.Length];

    /// <returns>Where each suffix starts, from the least to the greatest.</returns>
    public int[] Sort()
    {
        for (var i = text.Length - 1; i >= 0; i--)
        {
            rises[i] = i + 1 < text.Length && (text[i] == text[i + 1] ? rises[i + 1] : text[i] < text[i + 1]);
            bucketStarts[text[i] + 1]++;
        }

        for (var letter = 0; letter < alphabetSize; letter++)
        {
            bucketStarts[letter + 1] += bucketStarts[letter];
        }

        int[] valleys = [.. Enumerable.Range(0, text.Length).Where(IsValley)];
        Induce(valleys);
        if (valleys.Length > 1)
        {
            Induce(SortValleys(valleys));
        }

        return order;
    }

    private bool IsValley(int start) => start > 0 && rises[start] && !rises[start - 1];

    /// <summary>The first pass has ordered the valleys by their text up to the next valley. Ties are settled by sorting the ranks of those pieces.</summary>
    private int[] SortValleys(int[] valleys)
    {
        var sorted = Array.FindAll(order, IsValley);
        var ranks = new int[(text.Length / 2) + 1];
        var rank = 0;
        for (var i = 1; i < sorted.Length; i++)
        {
            ranks[sorted[i] / 2] = rank += AreSamePiece(sorted[i - 1], sorted[i]) ? 0 : 1;
        }

        return rank + 1 == valleys.Length
            ? sorted
            : Array.ConvertAll(new SuffixSorter(Array.ConvertAll(valleys, start => ranks[start / 2]), rank + 1).Sort(), index => valleys[index]);
    }

    private bool AreSamePiece(int left, int right)
    {
        for (var i = 0; Math.Max(left, right) + i < text.Length && text[left + i] == text[right + i] && rises[left + i] == rises[right + i]; i++)
        {
            if (i > 0 && IsValley(left + i))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Places the valleys, then from them the falling suffixes, and from those the rising ones.</summary>
    private void Induce(int[] valleys)
    {
        Array.Clear(order);
        var ends = bucketStarts[1..];
        for (var i = valleys.Length - 1; i >= 0; i--)
        {
            order[--ends[text[valleys[i]]]] = valleys[i];
        }

        var starts = bucketStarts[..^1];
        order[starts[text[^1]]++] = text.Length - 1;
        for (var i = 0; i < order.Length; i++)
        {
            if (order[i] - 1 is >= 0 and var before && !rises[before])
            {
                order[starts[text[before]]++] = before;
            }
        }

        ends = bucketStarts[1..];
        for (var i = order.Length - 1; i >= 0; i--)
        {
            if (order[i] - 1 is >= 0 and var before && rises[before])
            {
                order[--ends[text[before]]] = before;
            }
        }
    }
}
