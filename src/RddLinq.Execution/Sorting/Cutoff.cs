using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Sorting;

/// <summary>
/// Lets a loop drop a row, before building it, once k earlier rows are known to sort ahead of it by their
/// <see cref="SortPrefixes">prefix</see>.
/// </summary>
internal sealed class Cutoff
{
    /// <summary>More prefixes than this would have to be counted against the memory limit.</summary>
    private const int MaxCount = 1 << 14;

    /// <summary>The lowest prefixes so far, with the highest of them on top.</summary>
    private readonly PriorityQueue<ulong, ulong> lowest = new();

    private ulong bar = ulong.MaxValue;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Admits(ulong prefix, long count)
    {
        if (prefix < bar && count is > 0 and <= MaxCount)
        {
            Record(prefix, count);
        }

        return prefix <= bar;
    }

    private void Record(ulong prefix, long count)
    {
        if (lowest.Count < count)
        {
            lowest.Enqueue(prefix, ~prefix);
        }
        else
        {
            lowest.DequeueEnqueue(prefix, ~prefix);
        }

        bar = lowest.Count == count ? lowest.Peek() : bar;
    }
}
