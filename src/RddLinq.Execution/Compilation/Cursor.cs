using RddLinq.Execution.Keys;

namespace RddLinq.Execution.Compilation;

/// <summary>Walks the collection of a SelectMany. An array is handed to the loop to index, so it costs no enumerator.</summary>
internal sealed class Cursor<T> : IDisposable
{
    private IEnumerator<T>? enumerator;

    public T Current => enumerator!.Current;

    /// <returns>The items to index, after which the loop turns to <see cref="MoveNext"/>.</returns>
    public T[] Open(IEnumerable<T> items)
    {
        switch (items)
        {
            case T[] array:
                return array;
            case GroupElements<T> group:
                return group.Elements;
            default:
                enumerator = items.GetEnumerator();
                return [];
        }
    }

    public bool MoveNext()
    {
        if (enumerator?.MoveNext() == true)
        {
            return true;
        }

        Dispose();
        return false;
    }

    public void Dispose()
    {
        var open = enumerator;
        enumerator = null;
        open?.Dispose();
    }
}
