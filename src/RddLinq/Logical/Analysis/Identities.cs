using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Serialization.Types;
using RddLinq.Parsing;

namespace RddLinq.Logical;

/// <summary>Says where it matters which object a value is, because it can change or is equal only to itself.</summary>
internal static class Identities
{
    /// <summary>Nothing that it holds can change, or be told from an equal copy.</summary>
    public static bool IsValue(Type type) => KeyTypes.IsPlain(type) || type.IsByRefLike || Array.TrueForAll(TypeFacts.Reachable(type), part =>
        part.IsValueType || part == typeof(string) || (!part.IsAbstract && !TypeFacts.HasReferenceEquality(part) && TypeFacts.IsImmutable(part)));

    /// <summary>The node makes an object that must not stand in for another made the same way. A constructor may make some for its fields.</summary>
    public static bool IsCreation(Expression node) => node is NewExpression { Type: var type } && !IsValue(type)
        && (Members.FieldsOf(node) is null || TypeFacts.HasReferenceEquality(type) || !TypeFacts.Fields(type).All(Members.IsImmutable));

    /// <summary>Each evaluation may give an object of its own, so rows that LINQ evaluates it for cannot share one result.</summary>
    public static bool MayBeNew(Expression value) => !IsValue(value.Type) && value.Has(node => node switch
    {
        NewExpression => IsCreation(node),
        NewArrayExpression => true,
        UnaryExpression { NodeType: ExpressionType.Convert, Method: null, Type.IsValueType: false, Operand.Type: { IsValueType: true } boxed } =>
            !KeyTypes.IsPlain(boxed),
        MemberExpression member => Members.FieldBehind(member.Member) is null && !IsValue(node.Type),
        MethodCallExpression or InvocationExpression or UnaryExpression { Method: not null } or BinaryExpression { Method: not null } =>
            Members.FieldsOf(node) is null && GroupJoins.Unwrap(node) is null && !IsValue(node.Type),
        _ => false,
    });

    /// <summary>The columns whose objects the expression hands to code that may change them.</summary>
    public static List<Column> HandedOut(Expression value) => ColumnsIn(value, node =>
        ChangeableOperands(node).Concat(Writes.TargetsOf(node).OfType<MemberExpression>()).ToList() is { Count: > 0 } operands && node.IsOpaque()
            ? operands
            : []);

    /// <summary>The columns of whose objects the expression reads something that can change.</summary>
    public static List<Column> ReadIn(Expression value) => ColumnsIn(value, node => node switch
    {
        MemberExpression { Expression: { } target } member when !IsValue(target.Type)
            && !(Members.FieldBehind(member.Member) is { } field && Members.IsImmutable(field)) => [target],
        BinaryExpression { NodeType: ExpressionType.ArrayIndex } element => [element.Left],
        _ => ChangeableOperands(node),
    });

    private static List<Column> ColumnsIn(Expression value, Func<Expression, IEnumerable<Expression>> partsOf)
    {
        var columns = new List<Column>();
        value.Walk(node => columns.AddRange(partsOf(node).SelectMany(Trees.Columns)));
        return columns;
    }

    private static IEnumerable<Expression> ChangeableOperands(Expression node)
    {
        IEnumerable<Expression?> operands = node switch
        {
            _ when Members.FieldsOf(node) is not null => [],
            MethodCallExpression call when call.Method.DeclaringType != typeof(NestedQueryRewriter) => [call.Object, .. call.Arguments],
            MemberExpression getter when Members.FieldBehind(getter.Member) is null => [getter.Expression],
            InvocationExpression call => [.. call.Arguments],
            NewExpression creation => [.. creation.Arguments],
            _ => [],
        };
        return operands.OfType<Expression>().Where(operand => operand is not LambdaExpression && !IsValue(operand.Type));
    }
}
