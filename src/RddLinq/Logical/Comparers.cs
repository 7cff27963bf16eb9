using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Keys;

namespace RddLinq.Logical;

/// <summary>An operator's optional comparer as an argument for the runtime, which takes null for the default one.</summary>
internal static class Comparers
{
    public static Expression Equality(Expression? comparer, Type compared) =>
        comparer ?? Expression.Constant(null, typeof(IEqualityComparer<>).MakeGenericType(compared));

    public static Expression Order(Expression? comparer, Type compared) => comparer ?? Expression.Constant(null, typeof(IComparer<>).MakeGenericType(compared));

    public static Expression AreEqual(Expression left, Expression right, Expression? comparer) =>
        Expression.Call(Generic.Method(typeof(Hashes), nameof(Hashes.EqualBy), left.Type), left, right, Equality(comparer, left.Type));
}
