using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Serialization;

/// <summary>Numbers the objects of one row. Most rows have a few, and those are searched without hashing.</summary>
internal sealed class ObjectTable
{
    private const int SearchedLinearly = 16;

    private Entry[] entries = new Entry[SearchedLinearly];
    private Dictionary<object, int>? later;

    public int Count { get; private set; }

    /// <summary>Only for a table that is filled by <see cref="Add"/>.</summary>
    public ref object? this[int number] => ref entries[number].Value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Add(object? value)
    {
        if (Count == entries.Length)
        {
            Array.Resize(ref entries, Count * 2);
        }

        entries[Count].Value = value;
        return Count++;
    }

    /// <summary>The object's number if it was met before; otherwise it gets the next number, and the result is -1.</summary>
    public int FindOrAdd(object value)
    {
        var first = entries.AsSpan(0, Math.Min(Count, SearchedLinearly));
        for (var i = 0; i < first.Length; i++)
        {
            if (first[i].Value == value)
            {
                return i;
            }
        }

        if (Count < SearchedLinearly)
        {
            entries[Count].Value = value;
        }
        else if (!(later ??= new(ReferenceEqualityComparer.Instance)).TryAdd(value, Count))
        {
            return later[value];
        }

        Count++;
        return -1;
    }

    /// <summary>Starts the next row. Some of the objects stay referenced until they are overwritten.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Restart()
    {
        if (Count > SearchedLinearly && later is not null)
        {
            // Clearing costs as much as the capacity, which one huge row would make every later row pay.
            later = later.Capacity > 8 * Count ? null : later;
            later?.Clear();
        }

        Count = 0;
    }

    /// <summary>Lets go of every object.</summary>
    public void Clear()
    {
        Array.Clear(entries);
        Restart();
    }

    // The wrapper spares each store the type check of an object[].
    private struct Entry
    {
        public object? Value;
    }
}
