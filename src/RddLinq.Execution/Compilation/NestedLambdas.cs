using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Execution.Compilation;

/// <summary>
/// Compiles the lambdas inside a user's lambda ahead of time. Left in the tree, each would be bound by reflection for every
/// row, would push the loop's variables to the heap, and would see them change as the loop moves on.
/// </summary>
internal static class NestedLambdas
{
    private const int MaxBoundParameters = 2;

    public static Expression Precompile(LambdaExpression root)
    {
        var assigned = new HashSet<Expression>();
        root.Walk(node => assigned.UnionWith(node is BlockExpression block ? block.Variables : Writes.TargetsOf(node)));
        return root.RewriteChildren(node => node switch
        {
            UnaryExpression { NodeType: ExpressionType.Quote } => CaptureCopies(node),
            LambdaExpression lambda => Lift(lambda, assigned),
            _ => null,
        });
    }

    // Lift finds these by name, for a lambda of so many parameters.
    internal static Func<TResult> Bind0<TCaptured, TResult>(Func<TCaptured, TResult> body, TCaptured captured) => () => body(captured);

    internal static Func<T, TResult> Bind1<TCaptured, T, TResult>(Func<TCaptured, T, TResult> body, TCaptured captured) => x => body(captured, x);

    internal static Func<T1, T2, TResult> Bind2<TCaptured, T1, T2, TResult>(Func<TCaptured, T1, T2, TResult> body, TCaptured captured) =>
        (x, y) => body(captured, x, y);

    private static Expression Lift(LambdaExpression lambda, HashSet<Expression> assigned)
    {
        var free = lambda.FreeVariables();
        if (free.Count == 0)
        {
            return Expression.Constant(Code.Compile(lambda), lambda.Type);
        }

        var isFunc = lambda.Type.Name.StartsWith("Func`", StringComparison.Ordinal) && lambda.Type.Assembly == typeof(Func<>).Assembly;
        if (!isFunc || lambda.Parameters.Count > MaxBoundParameters
            || free.Exists(variable => assigned.Contains(variable) && !CodeBuilder.IsGenerated(variable)))
        {
            return CaptureCopies(lambda);
        }

        var captured = Tuples.Pack(free);
        var parameter = Expression.Parameter(captured.Type, "captured");
        var body = lambda.Body.Rewrite(node =>
            node is ParameterExpression variable && free.IndexOf(variable) is >= 0 and var index ? Tuples.Item(parameter, index, free.Count) : null);
        Type[] signature = [captured.Type, .. lambda.Type.GenericTypeArguments];
        var open = Expression.Lambda(Expression.GetFuncType(signature), body, [parameter, .. lambda.Parameters]);
        var bind = Generic.Method(typeof(NestedLambdas), $"Bind{lambda.Parameters.Count}", signature);
        return Expression.Call(bind, Expression.Constant(Code.Compile(open), open.Type), captured);
    }

    private static Expression CaptureCopies(Expression closure)
    {
        var copies = closure.FreeVariables().Where(CodeBuilder.IsGenerated).ToDictionary(variable => variable, variable => Expression.Variable(variable.Type));
        return copies.Count == 0 ? closure : Expression.Block(
            copies.Values,
            [
                .. copies.Select(pair => Expression.Assign(pair.Value, pair.Key)),
                closure.Rewrite(node => node is ParameterExpression variable ? copies.GetValueOrDefault(variable) : null),
            ]);
    }
}
