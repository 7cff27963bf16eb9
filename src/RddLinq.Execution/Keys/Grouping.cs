using System.Collections;
using RddLinq.Execution.Storage;
using RddLinq.Execution.Tasks;

namespace RddLinq.Execution.Keys;

/// <summary>The rows of a group. Like LINQ's own, it is a read-only list.</summary>
internal class GroupElements<T>(T[] elements) : IList<T>, IReadOnlyList<T>
{
    public T[] Elements => elements;

    public int Count => elements.Length;

    public bool IsReadOnly => true;

    public T this[int index]
    {
        get => ((IList<T>)elements)[index];
        set => throw ReadOnly();
    }

    public bool Contains(T item) => IndexOf(item) >= 0;

    public int IndexOf(T item) => Array.IndexOf(elements, item);

    public void CopyTo(T[] array, int arrayIndex) => elements.CopyTo(array, arrayIndex);

    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)elements).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    void ICollection<T>.Add(T item) => throw ReadOnly();

    void ICollection<T>.Clear() => throw ReadOnly();

    bool ICollection<T>.Remove(T item) => throw ReadOnly();

    void IList<T>.Insert(int index, T item) => throw ReadOnly();

    void IList<T>.RemoveAt(int index) => throw ReadOnly();

    private static NotSupportedException ReadOnly() => new("A group cannot be changed.");
}

internal sealed class Grouping<TKey, TElement>(TKey key, TElement[] elements) : GroupElements<TElement>(elements), IGrouping<TKey, TElement>
{
    public TKey Key => key;
}

/// <summary>A group larger than memory, which is read from disk each time it is enumerated.</summary>
internal sealed class SpilledGrouping<TKey, TElement>(TKey key, RowStore<TElement> rows, int bucket) : IGrouping<TKey, TElement>
{
    public TKey Key => key;

    public IEnumerator<TElement> GetEnumerator() => rows.Read(bucket, TaskContext.Current?.Cancellation ?? default).Rows().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
