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

    /// <summary>The node makes an object that must not stand in for another made the same way.</summary>
    public static bool IsCreation(Expression node) => node is NewExpression { Type: { IsValueType: false } type }
        && (TypeFacts.HasReferenceEquality(type) || TypeFacts.Fields(type).Any(field => !field.IsInitOnly));

    /// <summary>Each evaluation may give an object of its own, so rows that LINQ evaluates it for cannot share one result.</summary>
    public static bool MayBeNew(Expression value) => !IsValue(value.Type) && value.Has(node => node switch
    {
        NewExpression => IsCreation(node),
        NewArrayExpression => true,
        MemberExpression member => Members.FieldBehind(member.Member) is null && !IsValue(node.Type),
        MethodCallExpression or InvocationExpression or UnaryExpression { Method: not null } or BinaryExpression { Method: not null } =>
            Members.FieldsOf(node) is null && GroupJoins.Unwrap(node) is null && !IsValue(node.Type),
        _ => false,
    });

    /// <summary>The columns whose objects the expression hands to code that may change them.</summary>
    public static List<Column> HandedOut(Expression value)
    {
        var columns = new List<Column>();
        value.Walk(node =>
        {
            IEnumerable<Expression?> operands = node switch
            {
                MethodCallExpression call when call.Method.DeclaringType != typeof(NestedQueryRewriter) => [call.Object, .. call.Arguments],
                InvocationExpression call => [.. call.Arguments],
                NewExpression creation => [.. creation.Arguments],
                _ => [],
            };
            var changeable = operands.OfType<Expression>().Where(operand => !IsValue(operand.Type)).ToList();
            columns.AddRange(changeable.Count > 0 && node.IsOpaque() ? changeable.SelectMany(Trees.Columns) : []);
        });
        return columns;
    }
}
