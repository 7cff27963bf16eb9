using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Moves a filter to the side of a join that it reads, and makes an equality between the sides a key, which turns a nested
/// loop into a hash join. The right side is reached only through an inner join. A key is computed for rows that find no partner,
/// so it must be safe, or be the first thing that LINQ would have evaluated for every pair.
/// </summary>
internal sealed class PushFilterIntoJoin : FilterPushdown<Join>
{
    private const int MaxNodesBelow = 64;

    protected override PlanNode? Push(Move move, Join join, RuleContext context)
    {
        // A nested loop shows its first filter every row of both sides, unless one is empty, and then the other is not read.
        var isLoop = join is { Kind: JoinKind.Inner, Searches: true };
        var seesAllRows = move.IsFirst && !move.Predicate.IsOpaque()
            && (join.Kind == JoinKind.Mark || (isLoop && join.Keys.IsEmpty && context.Definitions.DoubtfulRows(move.Predicate).Count > 0));
        Filter? Onto(PlanNode side, Func<JoinKey, Expression> key) =>
            seesAllRows ? move.Filter with { Input = side } : move.Onto(side, move.Predicate, isLoop ? join.Keys.Select(key) : null);

        if (join.Left.Provides(move.Predicate))
        {
            return Onto(join.Left, key => key.Left) is { } left ? join with { Left = left } : null;
        }

        if (join.Kind != JoinKind.Inner || !join.Left.Output.Union(join.Right.Output).IsSupersetOf(move.Predicate.Columns()))
        {
            return null;
        }

        if (join.Right.Provides(move.Predicate))
        {
            return Onto(join.Right, key => key.Right) is { } right ? join with { Right = right } : null;
        }

        if (Equalities.AsKey(move.Predicate, join.Left.Provides, join.Right.Provides) is { } equality)
        {
            return WithKey(move, join, equality, context);
        }

        return move.Filter.Role == FilterRole.Ordinary ? WithImpliedFilters(move, join, context) : null;
    }

    private static Join? WithKey(Move move, Join join, JoinKey key, RuleContext context)
    {
        var isOrdinary = move.Filter.Role == FilterRole.Ordinary;
        List<Expression> evaluated = join.Keys.IsEmpty && move.Earliest is { } earliest
            ? [earliest]
            : [.. join.Keys.SelectMany(earlier => new[] { earlier.Left, earlier.Right })];
        if (isOrdinary && ((move.IsFirst && join.Keys.IsEmpty) || context.Definitions.IsSafe(move.Predicate, evaluated)))
        {
            move.Remaining = KeyTypes.IsFloatingPoint(key.Left.Type) ? FilterRole.Confirming : null;
            var followsCondition = join.Keys.IsEmpty ? join.Left.DropsPairs() : join.Keys[0].FollowsCondition;
            return join with { Keys = join.Keys.Add(key with { FollowsCondition = followsCondition }) };
        }

        // Rather than try every pair for fear of a null row, the key passes over one, and the filter still throws if it meets one.
        if (join.Nodes().Take(MaxNodesBelow).Any(node => node is Join { Keys: [] })
            && context.Definitions.ToleratingNullRows(key.Left) is { } left && context.Definitions.ToleratingNullRows(key.Right) is { } right)
        {
            move.Remaining = isOrdinary ? FilterRole.Confirming : null;
            return join with { Keys = join.Keys.Add(new JoinKey(left, right)) };
        }

        return null;
    }

    /// <summary>From <c>(a1 &amp;&amp; b1) || (a2 &amp;&amp; b2)</c> follows <c>a1 || a2</c>, which one side can check alone.</summary>
    private static Join? WithImpliedFilters(Move move, Join join, RuleContext context)
    {
        var alternatives = move.Predicate.Operands(ExpressionType.OrElse).ConvertAll(ExpressionParts.Conjuncts);
        PlanNode Narrow(PlanNode side)
        {
            var own = alternatives.ConvertAll(
                parts => parts.FindAll(part => side.Provides(part) && part.Columns().Count > 0 && context.Definitions.IsSafe(part)));
            return own.Exists(parts => parts.Count == 0) ? side : new Filter(
                side, own.Select(parts => parts.Aggregate(Expression.AndAlso)).Aggregate(Expression.OrElse));
        }

        if (alternatives.Count < 2 || join.MapInputs((side, _) => Narrow(side)) is not Join narrowed || ReferenceEquals(narrowed, join))
        {
            return null;
        }

        move.Remaining = FilterRole.Confirming;
        return narrowed;
    }
}
