using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Sorting;

namespace RddLinq.Rdd.Sorting;

/// <summary>The order of RDD sorts: the type's own, except that strings compare ordinally, inside tuples too.</summary>
internal static class KeyOrder
{
    /// <summary>Null stands for the type's own order, for which the engine has faster code.</summary>
    public static IComparer<TKey>? Or<TKey>(IComparer<TKey>? comparer) =>
        comparer ?? (typeof(TKey) == typeof(string) ? (IComparer<TKey>)StringComparer.Ordinal : HoldsString(typeof(TKey)) ? TupleOrder<TKey>.Instance : null);

    public static IComparer<TKey> OrDefault<TKey>(IComparer<TKey>? comparer) => Or(comparer) ?? Comparer<TKey>.Default;

    public static RowOrder<(TKey, TValue)> OfPairs<TKey, TValue>(IComparer<TKey>? comparer, bool ascending, StageScope scope)
    {
        comparer = Or(comparer);
        var shape = PairShapes<TKey, TValue>.All[(comparer is null ? 0 : ReferenceEquals(comparer, StringComparer.Ordinal) ? 2 : 4) + (ascending ? 0 : 1)];
        using var withComparer = scope.Child(streamed: false, scope.Bindings with { Values = [comparer] });
        return shape.Value.Bind(withComparer);
    }

    private static bool HoldsString(Type type) =>
        type == typeof(string) || (Tuples.IsValueTuple(type) && type.GenericTypeArguments.Any(HoldsString));

    private static class PairShapes<TKey, TValue>
    {
        /// <summary>Ascending and descending, for the type's own order, the ordinal one, and a comparer in the first slot.</summary>
        public static readonly Lazy<SortShape<(TKey, TValue)>>[] All = [.. Enumerable.Range(0, 6).Select(index => new Lazy<SortShape<(TKey, TValue)>>(() => new(
            [new SortField(pair => Expression.Field(pair, "Item1"), Descending: index % 2 == 1, index switch
            {
                < 2 => null,
                < 4 => Expression.Constant(StringComparer.Ordinal, typeof(IComparer<TKey>)),
                _ => new Slot(typeof(IComparer<TKey>), 0, "comparer"),
            })],
            wrapsErrors: false)))];
    }

    private sealed class TupleOrder<TKey> : IComparer<TKey>
    {
        public static readonly TupleOrder<TKey> Instance = new();

        private static readonly Comparison<TKey> Comparison = Compile();

        public int Compare(TKey? x, TKey? y) => Comparison(x!, y!);

        private static Comparison<TKey> Compile()
        {
            var (x, y, order) = (Expression.Parameter(typeof(TKey)), Expression.Parameter(typeof(TKey)), Expression.Variable(typeof(int)));
            var items = typeof(TKey).GetFields().Select(Expression (field) =>
                Expression.Call(OrderOf(field.FieldType), nameof(Compare), null, Expression.Field(x, field), Expression.Field(y, field)));
            var first = items.Aggregate(
                (earlier, later) => Expression.Condition(Expression.NotEqual(Expression.Assign(order, earlier), Expression.Constant(0)), order, later));
            return Expression.Lambda<Comparison<TKey>>(Expression.Block([order], first), x, y).Compile();
        }

        private static ConstantExpression OrderOf(Type item) =>
            Expression.Constant(Generic.Call<object>(typeof(KeyOrder), nameof(OrDefault), [item], [null]), typeof(IComparer<>).MakeGenericType(item));
    }
}
