namespace RddLinq.Rdd.Pairs;

/// <summary>What each operator over two queries makes of one key's values.</summary>
internal static class Matches<TLeft, TRight>
{
    public static IEnumerable<(TLeft, TRight)> Inner(IEnumerable<TLeft> lefts, IEnumerable<TRight> rights)
    {
        foreach (var left in lefts)
        {
            foreach (var right in rights)
            {
                yield return (left, right);
            }
        }
    }

    public static IEnumerable<(TLeft, Optional<TRight>)> Left(IEnumerable<TLeft> lefts, IEnumerable<TRight> rights) =>
        Matches<TLeft, Optional<TRight>>.Inner(lefts, OrMissing(rights));

    public static IEnumerable<(Optional<TLeft>, TRight)> Right(IEnumerable<TLeft> lefts, IEnumerable<TRight> rights) =>
        Matches<Optional<TLeft>, TRight>.Inner(OrMissing(lefts), rights);

    public static IEnumerable<(Optional<TLeft>, Optional<TRight>)> Full(IEnumerable<TLeft> lefts, IEnumerable<TRight> rights) =>
        Matches<Optional<TLeft>, Optional<TRight>>.Inner(OrMissing(lefts), OrMissing(rights));

    public static IEnumerable<(IEnumerable<TLeft>, IEnumerable<TRight>)> Both(IEnumerable<TLeft> lefts, IEnumerable<TRight> rights) => [(lefts, rights)];

    public static IEnumerable<TLeft> Unmatched(IEnumerable<TLeft> lefts, IEnumerable<TRight> rights) => rights.Any() ? [] : lefts;

    private static IEnumerable<Optional<T>> OrMissing<T>(IEnumerable<T> values) => values.Select(value => new Optional<T>(value)).DefaultIfEmpty();
}
