using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Expressions;

/// <summary>Finds what a node may change, as opposed to only read.</summary>
internal static class Writes
{
    /// <summary>The variables and fields that this one node assigns, passes by reference or calls a mutating method on.</summary>
    public static IEnumerable<Expression> TargetsOf(Expression node) => node switch
    {
        BinaryExpression binary when IsAssignment(node.NodeType) => [Storage(binary.Left)],
        UnaryExpression unary when IsAssignment(node.NodeType) => [Storage(unary.Operand)],
        MethodCallExpression { Object: { } receiver } call when MayMutate(receiver.Type, call.Method) =>
            [Storage(receiver), .. ByReference(call.Method, call.Arguments)],
        MethodCallExpression call => ByReference(call.Method, call.Arguments),
        NewExpression { Constructor: { } constructor } creation => ByReference(constructor, creation.Arguments),
        InvocationExpression call when call.Expression.Type.GetMethod("Invoke") is { } invoke => ByReference(invoke, call.Arguments),
        _ => [],
    };

    public static bool IsAssignment(ExpressionType type) =>
        type is ExpressionType.Assign or (>= ExpressionType.AddAssign and <= ExpressionType.PostDecrementAssign);

    private static Expression[] ByReference(MethodBase method, IReadOnlyList<Expression> arguments)
    {
        Expression[] targets = [];
        for (var i = 0; i < arguments.Count; i++)
        {
            // Only a variable or field can be changed, and asking for the parameters is not free.
            if (arguments[i] is ParameterExpression or MemberExpression or Column
                && method.GetParameters()[i] is { ParameterType.IsByRef: true, IsIn: false })
            {
                targets = [.. targets, Storage(arguments[i])];
            }
        }

        return targets;
    }

    private static bool MayMutate(Type receiver, MethodInfo method) =>
        receiver is { IsValueType: true, IsPrimitive: false, IsEnum: false } && method.DeclaringType == receiver
        && Nullable.GetUnderlyingType(receiver) is null && !Tuples.IsValueTuple(receiver)
        && !receiver.IsDefined(typeof(IsReadOnlyAttribute), inherit: false) && !method.IsDefined(typeof(IsReadOnlyAttribute), inherit: false);

    /// <summary>Changing a struct's field changes whatever holds the struct.</summary>
    private static Expression Storage(Expression target) =>
        target is MemberExpression { Expression: { Type.IsValueType: true } holder } ? Storage(holder) : target;
}
