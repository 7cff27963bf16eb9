using System.Linq.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Sorting;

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
}
