using System.Runtime.CompilerServices;
using RddLinq.Execution.Serialization.Sizing;

namespace RddLinq.Execution.Serialization;

/// <summary>Estimates the heap bytes that rows hold beyond their own <c>Unsafe.SizeOf</c>: what spilling them would free.</summary>
/// <remarks>Large collections are sampled, and very large graphs are cut short. What stays in memory anyway counts as nothing.</remarks>
internal static class RowSize<T>
{
    /// <summary>Whether rows hold no references, and so nothing on the heap.</summary>
    public static readonly bool IsFlat = !RuntimeHelpers.IsReferenceOrContainsReferences<T>();

    private static readonly SlotSizer<T>? Sizer = IsFlat ? null : SizeEmitter.ForSlot<T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Held(in T row, KeptTypes kept) => RuntimeHelpers.IsReferenceOrContainsReferences<T>() ? Measure(Sizer!, in row, kept) : 0;

    /// <summary>The row's own size and what it holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Total(in T row, KeptTypes kept) => Unsafe.SizeOf<T>() + Held(in row, kept);

    public static long Held(ReadOnlySpan<T> rows, KeptTypes kept)
    {
        long total = 0;
        if (Sizer is { } sizer)
        {
            foreach (ref readonly var row in rows)
            {
                total += Measure(sizer, in row, kept);
            }
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Measure(SlotSizer<T> sizer, in T row, KeptTypes kept)
    {
        var walk = new SizeWalk(kept);
        var size = sizer(ref walk, in row);
        walk.End();
        return size;
    }
}
