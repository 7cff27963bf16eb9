using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

internal static class Counts
{
    public static Expression AsLong(Expression count) =>
        count is ConstantExpression { Value: int literal } ? Expression.Constant((long)literal) : count.As(typeof(long));

    /// <summary>A negative count skips no rows.</summary>
    public static Expression AtLeastZero(Expression count) => Expression.Call(typeof(Math), nameof(Math.Max), null, count, Expression.Constant(0L));

    /// <summary>How many rows it takes to skip some and then take some.</summary>
    public static Expression Through(Expression skip, Expression take) => Expression.Add(AtLeastZero(skip), take);
}
