using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Keys;

namespace RddLinq.Logical;

/// <summary>A GroupJoin is a left join with the groups of the right side, so the rules for groups apply to it.</summary>
internal static class GroupJoins
{
    /// <returns>The join, and the expression for each left row's matches.</returns>
    public static (Join Join, Expression Matches) Create(PlanNode left, PlanNode right, ImmutableArray<JoinKey> keys, Expression element)
    {
        static GroupKey ByRight(JoinKey key) => new(new Column(key.Right.Type, (key.Right as MemberExpression)?.Member.Name ?? "key"), key.Right, key.Comparer);
        var group = Group.Of(right, [.. keys.Select(ByRight)], element);
        var join = new Join(
            left, group, JoinKind.Left, [.. keys.Zip(group.Keys, (key, grouped) => key with { Right = grouped.Column })], new Column(typeof(bool), "matched"));
        return (join, Expression.Call(Generic.Method(typeof(Groups), nameof(Groups.OrEmpty), element.Type), group.Elements));
    }

    /// <summary>The elements behind a call to <see cref="Groups"/>, or null.</summary>
    public static Expression? Unwrap(Expression value) =>
        value is MethodCallExpression call && call.Method.DeclaringType == typeof(Groups) ? call.Arguments[^1] : null;
}
