using System.Linq.Expressions;

namespace RddLinq.Logical;

internal static class Counts
{
    /// <summary>How many rows it takes to skip some and then take some. A negative skip skips none.</summary>
    public static Expression Through(Expression skip, Expression take) =>
        Expression.Add(Expression.Call(typeof(Math), nameof(Math.Max), null, skip, Expression.Constant(0L)), take);
}
