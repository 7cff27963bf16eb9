namespace RddLinq.Execution.Aggregates;

/// <summary>The different values of a group.</summary>
internal struct DistinctState<T>
{
    private HashSet<T>? values;

    public readonly int Count => values?.Count ?? 0;

    public void Add(T value, IEqualityComparer<T>? comparer) => (values ??= new(comparer)).Add(value);

    public void Merge(DistinctState<T> later, IEqualityComparer<T>? comparer) => (values ??= new(comparer)).UnionWith(later.values ?? []);
}

/// <summary>The first rows of a group in the order of their keys. Of equal keys the earlier row wins.</summary>
internal struct TopState<TKey, T>
{
    private List<(TKey Key, T Row)>? rows;

    public readonly IEnumerable<T> Rows(int count, IComparer<TKey> order) => Best(rows ?? [], count, order).Select(entry => entry.Row).ToArray();

    public void Add(TKey key, T row, int count, IComparer<TKey> order)
    {
        // Once trimmed, the list starts with the best rows in order, and the last of those is the bar to beat.
        rows ??= [];
        if (count <= 0 || (rows.Count >= count && order.Compare(key, rows[count - 1].Key) >= 0))
        {
            return;
        }

        rows.Add((key, row));
        if (rows.Count == count || rows.Count >= 2L * count)
        {
            rows = [.. Best(rows, count, order)];
        }
    }

    public void Merge(TopState<TKey, T> later, int count, IComparer<TKey> order)
    {
        foreach (var (key, row) in later.rows ?? [])
        {
            Add(key, row, count, order);
        }
    }

    private static IEnumerable<(TKey Key, T Row)> Best(List<(TKey Key, T Row)> rows, int count, IComparer<TKey> order) =>
        rows.OrderBy(entry => entry.Key, order).Take(count);
}
