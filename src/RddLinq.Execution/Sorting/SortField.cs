using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Sorting;

/// <summary>One key of a sort.</summary>
/// <param name="Select">Reads the key from a row.</param>
/// <param name="Comparer">An <see cref="IComparer{T}"/>, or null for the type's own order.</param>
internal sealed record SortField(Func<Expression, Expression> Select, bool Descending, Expression? Comparer = null)
{
    /// <summary>The key's <see cref="RowPrefix{T}">prefix</see>, or null if it has none.</summary>
    /// <param name="isExact">Keys with equal prefixes are ties.</param>
    public Expression? PrefixOf(Expression key, out bool isExact)
    {
        isExact = false;
        var encode = Comparer is null ? SortPrefixes.For(key.Type, out isExact)
            : Comparer is ConstantExpression { Value: var comparer } && ReferenceEquals(comparer, StringComparer.Ordinal) ? SortPrefixes.Ordinal
            : null;
        return encode is null ? null : Descending ? Not(encode(key)) : encode(key);
    }

    /// <summary>Compares two rows by this key.</summary>
    public Expression Compare(Expression left, Expression right)
    {
        var (a, b) = (Select(left), Select(right));
        var comparer = Comparer ?? Constant(null, typeof(IComparer<>).MakeGenericType(a.Type));
        return Call(Generic.Method(typeof(SortField), nameof(CompareKeys), a.Type), a, b, comparer, Constant(Descending));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CompareKeys<T>(T left, T right, IComparer<T>? comparer, bool descending)
    {
        var order = comparer is null ? Comparer<T>.Default.Compare(left, right) : comparer.Compare(left, right);
        return descending ? -Math.Sign(order) : order;
    }
}
