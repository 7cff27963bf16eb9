using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Naming;

namespace RddLinq.Logical;

/// <summary>What evaluating an expression may do besides giving a value. Each level includes those before it.</summary>
internal enum Effect
{
    /// <summary>It may be moved, repeated or dropped.</summary>
    None,

    /// <summary>It may be repeated or dropped, but must not throw for a row that LINQ would not have given it.</summary>
    MayThrow,

    /// <summary>It runs code that the engine cannot see into, so it must run no more often than under LINQ.</summary>
    Opaque,
}

internal static class Effects
{
    /// <param name="isNeverNull">Says which references can be dereferenced safely.</param>
    public static Effect Of(Expression expression, Func<Expression, bool> isNeverNull)
    {
        var worst = Effect.None;
        expression.Rewrite(Visit(isNeverNull));
        return worst;

        Func<Expression, Expression?> Visit(Func<Expression, bool> isSafe) => node =>
        {
            // The right of `x != null && ...` can rely on the left.
            if (node is BinaryExpression { NodeType: ExpressionType.AndAlso, Method: null } both && TestedNotNull(both.Left) is { } tested)
            {
                both.Left.Rewrite(Visit(isSafe));
                both.Right.Rewrite(Visit(value => ShapeWriter.AreSame(value, tested) || isSafe(value)));
                return node;
            }

            if (node is ConditionalExpression choice && TestedNotNull(choice.Test) is { } chosen)
            {
                choice.Test.Rewrite(Visit(isSafe));
                choice.IfTrue.Rewrite(Visit(value => ShapeWriter.AreSame(value, chosen) || isSafe(value)));
                choice.IfFalse.Rewrite(Visit(isSafe));
                return node;
            }

            worst = (Effect)Math.Max((int)worst, (int)OfNode(node, isSafe));
            return worst == Effect.Opaque || node is AggregateValue ? node : null;
        };
    }

    /// <summary>It may throw or run user code, if nothing is known of what is null.</summary>
    public static bool MayFail(this Expression expression) => Of(expression, _ => false) != Effect.None;

    public static bool IsOpaque(this Expression expression) => Of(expression, _ => true) == Effect.Opaque;

    /// <summary>It calls a method of the user's, or one whose answer varies. A property of theirs is taken to depend on its object alone.</summary>
    public static bool CallsUserMethod(this Expression expression) =>
        expression.Has(node => node is MethodCallExpression or InvocationExpression or NewExpression && OfNode(node, _ => true) == Effect.Opaque);

    /// <summary>A row's sequence that is not known to be a collection may run user code each time it is read, or be readable only once.</summary>
    public static bool CanRunTwice(this Expression expression) => !expression.IsOpaque() && !expression.Has(node =>
        node is MethodCallExpression call && call.Method.DeclaringType == typeof(Enumerable) && call.Arguments.Any(argument =>
            argument.WithoutUpcasts() is Column or MemberExpression && SequenceTypes.MayBeLazy(argument.WithoutUpcasts().Type)));

    /// <summary>The <c>x</c> of <c>x != null</c>.</summary>
    public static Expression? TestedNotNull(Expression test) =>
        test is BinaryExpression { NodeType: ExpressionType.NotEqual, Right: ConstantExpression { Value: null } } comparison
            && (comparison.Method is null || comparison.Left.Type == typeof(string))
            ? comparison.Left.WithoutUpcasts()
            : null;

    /// <summary>The references that cannot have been null if the expression gave a value.</summary>
    public static IEnumerable<Expression> Dereferenced(Expression expression)
    {
        var found = new List<Expression>();
        expression.Rewrite(Visit);
        return found;

        Expression? Visit(Expression node)
        {
            if (((node as MemberExpression)?.Expression ?? (node as MethodCallExpression)?.Object) is { Type.IsValueType: false } target)
            {
                found.Add(target.WithoutUpcasts());
            }

            if (node.AlwaysEvaluatedPart() is not { } part)
            {
                return null;
            }

            part.Rewrite(Visit);
            return node;
        }
    }

    /// <summary>For a node that may skip some of its children, the child that it never skips; otherwise null.</summary>
    public static Expression? AlwaysEvaluatedPart(this Expression node) => node switch
    {
        ConditionalExpression choice => choice.Test,
        BinaryExpression { NodeType: ExpressionType.AndAlso or ExpressionType.OrElse or ExpressionType.Coalesce } binary => binary.Left,
        LambdaExpression or BlockExpression or TryExpression or SwitchExpression or LoopExpression => Expression.Empty(),
        _ => null,
    };

    private static Effect OfNode(Expression node, Func<Expression, bool> isNeverNull)
    {
        Effect Dereference(Expression? target) =>
            target is null || target.Type.IsValueType || isNeverNull(target.WithoutUpcasts()) ? Effect.None : Effect.MayThrow;
        Effect Calling(MethodBase method, Expression? target, IEnumerable<Expression> arguments) =>
            (Effect)Math.Max((int)KnownMethods.EffectOf(method, arguments, isNeverNull), (int)Dereference(target));

        return node switch
        {
            Column or Slot or ConstantExpression or ParameterExpression or DefaultExpression or LambdaExpression
                or ConditionalExpression or TypeBinaryExpression => Effect.None,
            AggregateValue value => value.MayThrow ? Effect.MayThrow : Effect.None,
            Subquery subquery => subquery.Plan is null ? Effect.MayThrow : Effect.Opaque,

            // A captured variable is left as a field only if the query writes it.
            MemberExpression { Member: FieldInfo field } member =>
                GeneratedNames.IsClosure(field.DeclaringType!) ? Effect.Opaque : Dereference(member.Expression),
            MemberExpression member => Members.FieldBehind(member.Member) is null
                ? Calling(((PropertyInfo)member.Member).GetMethod!, member.Expression, [])
                : Dereference(member.Expression),
            NewExpression or MemberInitExpression or MethodCallExpression when Members.FieldsOf(node) is not null => Effect.None,
            NewExpression creation => Calling(creation.Constructor!, null, creation.Arguments),
            MethodCallExpression call => Calling(call.Method, call.Object, call.Arguments),
            NewArrayExpression => node.NodeType == ExpressionType.NewArrayInit ? Effect.None : Effect.MayThrow,
            _ when Writes.IsAssignment(node.NodeType) => Effect.Opaque,
            UnaryExpression { Method: { } method } unary =>
                IsUnwrapping(unary) ? (Effect)Math.Max(1, (int)Calling(method, null, [unary.Operand])) : Calling(method, null, [unary.Operand]),
            BinaryExpression { Method: { } method } binary => Calling(method, null, [binary.Left, binary.Right]),
            UnaryExpression { NodeType: ExpressionType.ArrayLength } length => Dereference(length.Operand),
            UnaryExpression unary => OfUnary(unary),
            BinaryExpression binary => OfBinary(binary),
            _ => Effect.Opaque,
        };
    }

    private static bool IsUnwrapping(UnaryExpression node) => Nullable.GetUnderlyingType(node.Operand.Type) is not null && !node.Type.CanBeNull();

    private static Effect OfUnary(UnaryExpression node) => node.NodeType switch
    {
        ExpressionType.Convert when node.Type.IsAssignableFrom(node.Operand.Type) => Effect.None,
        ExpressionType.Convert => node.Operand.Type.IsValueType && node.Type.IsValueType && !IsUnwrapping(node) ? Effect.None : Effect.MayThrow,
        ExpressionType.Not or ExpressionType.Negate or ExpressionType.UnaryPlus or ExpressionType.OnesComplement
            or ExpressionType.TypeAs or ExpressionType.Quote => Effect.None,
        _ => Effect.MayThrow,
    };

    private static Effect OfBinary(BinaryExpression node) => node.NodeType switch
    {
        ExpressionType.Divide or ExpressionType.Modulo => KeyTypes.IsFloatingPoint(node.Type) || IsPositiveLiteral(node.Right) ? Effect.None : Effect.MayThrow,
        ExpressionType.AddChecked or ExpressionType.SubtractChecked or ExpressionType.MultiplyChecked or ExpressionType.ArrayIndex => Effect.MayThrow,
        _ => Effect.None,
    };

    private static bool IsPositiveLiteral(Expression divisor) => divisor is ConstantExpression { Value: > 0 or > 0L or > 0U or > 0UL }
        || (divisor is UnaryExpression { NodeType: ExpressionType.Convert, Operand: ConstantExpression { Value: > 0 } } && divisor.Type != typeof(uint));
}
