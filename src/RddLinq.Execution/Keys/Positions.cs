namespace RddLinq.Execution.Keys;

/// <summary>A position is a partition's index above a row's ordinal in it, so positions ascend in LINQ's order with no counting.</summary>
internal static class Positions
{
    private const int OrdinalBits = 40;

    public static long First(int partition) => (long)partition << OrdinalBits;

    public static int PartitionOf(long position) => (int)(position >> OrdinalBits);
}
