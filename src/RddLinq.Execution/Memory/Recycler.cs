using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RddLinq.Execution.Memory;

/// <summary>
/// Hands large arrays from one operator to the next. Allocating them anew sets off full collections, which cost as much as the
/// user's heap is large. It holds them weakly, so it never keeps memory that the collector wants back.
/// </summary>
internal static class Recycler<T>
{
    private const int MinBytes = 16 << 10;

    /// <summary>Lengths come from few formulas, but nothing else stops them from piling up.</summary>
    private const int MaxLengths = 256;

    private static readonly Dictionary<int, Stack<WeakReference<T[]>>> Free = [];

    /// <summary>An array of exactly this length, with any contents.</summary>
    public static T[] Rent(int length)
    {
        if (IsWorthKeeping(length))
        {
            lock (Free)
            {
                for (var free = Free.GetValueOrDefault(length); free is not null && free.TryPop(out var candidate);)
                {
                    if (candidate.TryGetTarget(out var array))
                    {
                        return array;
                    }
                }
            }
        }

        return GC.AllocateUninitializedArray<T>(length);
    }

    /// <summary>Rounds the length up by at most a quarter, so that similar needs share arrays.</summary>
    public static T[] RentAtLeast(int length)
    {
        var step = Math.Max(1, (1L << BitOperations.Log2((uint)length)) / 4);
        return Rent((int)Math.Min(Array.MaxLength, (length + step - 1) / step * step));
    }

    public static T[] Grow(T[] array, int length)
    {
        var larger = Rent(length);
        array.CopyTo(larger, 0);
        Return(array);
        return larger;
    }

    /// <summary>Nothing may use the array afterwards.</summary>
    public static void Return(T[] array)
    {
        if (!IsWorthKeeping(array.Length))
        {
            return;
        }

        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
        {
            Array.Clear(array);
        }

        lock (Free)
        {
            if (Free.Count == MaxLengths)
            {
                Free.Clear();
            }

            (CollectionsMarshal.GetValueRefOrAddDefault(Free, array.Length, out _) ??= []).Push(new(array));
        }
    }

    private static bool IsWorthKeeping(int length) => (long)length * Unsafe.SizeOf<T>() >= MinBytes;
}
