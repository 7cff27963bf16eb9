using System.Collections;

namespace RddLinq.Execution.Keys;

/// <summary>How a plan turns the elements of a group into what a lambda expects. The optimizer sees through both.</summary>
internal static class Groups
{
    public static IGrouping<TKey, TElement> WithKey<TKey, TElement>(TKey key, IEnumerable<TElement> elements) => elements switch
    {
        Grouping<TKey, TElement> group => group,
        GroupElements<TElement> rows => new Grouping<TKey, TElement>(key, rows.Elements),
        _ => new Rekeyed<TKey, TElement>(key, elements),
    };

    /// <summary>The group of a left row that matched nothing is null.</summary>
    public static IEnumerable<TElement> OrEmpty<TElement>(IEnumerable<TElement>? elements) => elements ?? [];

    private sealed class Rekeyed<TKey, TElement>(TKey key, IEnumerable<TElement> elements) : IGrouping<TKey, TElement>
    {
        public TKey Key => key;

        public IEnumerator<TElement> GetEnumerator() => elements.GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
