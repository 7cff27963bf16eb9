using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Tasks;

namespace RddLinq.Logical;

/// <summary>A failure that travels with its row, as a column, and is thrown only if the row turns out to be needed.</summary>
internal static class Postponed
{
    public static Expression None { get; } = Expression.Constant(null, typeof(Failure));

    /// <summary>A <see cref="Failure.Check"/> drops no row, so whatever may pass a projection may pass it.</summary>
    public static bool IsCheck(PlanNode node) => node is Filter { Predicate: MethodCallExpression call } && call.Method.DeclaringType == typeof(Failure);

    /// <summary>A pair of the value and null, or of a default and the failure.</summary>
    /// <param name="earlier">A failure of the same row, after which the value is not computed; null if there can be none.</param>
    public static Expression Attempt(Expression value, Expression? earlier)
    {
        Expression Failed(Expression failure) => Tuples.Pack([Expression.Default(value.Type), failure]);
        var error = Expression.Parameter(typeof(Exception), "error");
        var attempt = Expression.TryCatch(
            Tuples.Pack([value, None]), Expression.Catch(error, Failed(Expression.New(typeof(Failure).GetConstructors()[0], error))));
        return earlier is null ? attempt : Expression.Condition(earlier.IsNotNull(), Failed(earlier), attempt);
    }
}
