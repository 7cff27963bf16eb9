using System.Linq.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer;

internal static class Equalities
{
    /// <summary>
    /// Reads <c>a == b</c> or <c>a.Equals(b)</c> as a join key, if a hash table would find every pair that it accepts. For
    /// floating-point keys the table also pairs NaNs, so the caller keeps the test.
    /// </summary>
    public static JoinKey? AsKey(Expression test, Func<Expression, bool> isLeft, Func<Expression, bool> isRight)
    {
        var (a, b) = test switch
        {
            BinaryExpression { NodeType: ExpressionType.Equal } equal when equal.Method is not null || equal.Left.Type.IsValueType => (equal.Left, equal.Right),
            MethodCallExpression { Method.Name: nameof(Equals), Object: null, Arguments: [var first, var second] } call
                when call.Method.DeclaringType == first.Type => (first, second),
            MethodCallExpression { Method.Name: nameof(Equals), Object: { Type.IsValueType: true } first, Arguments: [var second] } => (first, second),
            _ => (null, null),
        };
        if (a is null || b is null || a.Type != b.Type || test.Type != typeof(bool)
            || !(KeyTypes.IsPlain(a.Type) || KeyTypes.IsPlainRecord(a.Type)) || test.IsOpaque()
            || (KeyTypes.IsFloatingPoint(a.Type) && !test.CanRunTwice()))
        {
            return null;
        }

        return isLeft(a) && isRight(b) ? new JoinKey(a, b) : isLeft(b) && isRight(a) ? new JoinKey(b, a) : null;
    }
}
