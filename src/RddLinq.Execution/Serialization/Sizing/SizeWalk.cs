using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization.Sizing;

/// <summary>The state of measuring one row. Objects that lead to others are counted once, which ends cycles.</summary>
internal struct SizeWalk(KeptTypes kept)
{
    private const int MaxBranches = 1024;
    private const int MaxDepth = 200;

    [ThreadStatic]
    private static ObjectTable? threadTable;

    // Most rows have at most two objects that lead to others, and never touch the table.
    private object? first;
    private object? second;
    private ObjectTable? others;
    private int depth;

    /// <summary>How many objects that lead to others have been measured.</summary>
    public int Branches { readonly get; private set; }

    /// <summary>How many objects were left out for being too many or too deep.</summary>
    public int Skipped { readonly get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long OfString(string? value) => value is null || value.Length == 0 ? 0 : ObjectSizer.Aligned(22 + (2L * value.Length));

    public long OfObject(object? value, ObjectSizer declared)
    {
        if (value is null)
        {
            return 0;
        }

        var sizer = value.GetType() == declared.Key.Type ? declared : declared.ForSubtype(value.GetType());
        if (sizer.NeverSpills || kept.Keeps(sizer.Key))
        {
            return 0;
        }

        if (sizer.IsLeaf)
        {
            return sizer.Measure(ref this, value);
        }

        if (!IsNew(value))
        {
            return 0;
        }

        Branches++;
        depth++;
        var size = sizer.Measure(ref this, value);
        depth--;
        return size;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly void End() => others?.Clear();

    private bool IsNew(object value)
    {
        if (value == first || value == second)
        {
            return false;
        }

        if (second is null)
        {
            (first, second) = (value, first);
            return true;
        }

        if (Branches >= MaxBranches || depth >= MaxDepth)
        {
            Skipped++;
            return false;
        }

        return (others ??= threadTable ??= new ObjectTable()).FindOrAdd(value) < 0;
    }
}
