namespace RddLinq.Execution.Aggregates;

/// <summary>Builds the order of a <see cref="TopState{TKey, T}"/> from OrderBy and ThenBy.</summary>
internal static class KeyOrders
{
    public static IComparer<T> Of<T>(IComparer<T>? comparer, bool descending)
    {
        comparer ??= Comparer<T>.Default;
        return descending ? Comparer<T>.Create((x, y) => -Math.Sign(comparer.Compare(x, y))) : comparer;
    }

    public static IComparer<(TFirst, TSecond)> Then<TFirst, TSecond>(IComparer<TFirst> first, IComparer<TSecond> second) =>
        Comparer<(TFirst, TSecond)>.Create((x, y) => first.Compare(x.Item1, y.Item1) is not 0 and var order ? order : second.Compare(x.Item2, y.Item2));
}
