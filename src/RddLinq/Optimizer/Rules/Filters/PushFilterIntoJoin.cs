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
    protected override PlanNode? Push(Move move, Join join, RuleContext context)
    {
        if (join.Left.Provides(move.Predicate))
        {
            // These joins keep every left row, so the first filter above one sees the same rows below it.
            var keepsRows = join.Kind == JoinKind.Mark && move.IsFirst && !move.Predicate.IsOpaque();
            return (keepsRows ? move.Filter with { Input = join.Left } : move.Onto(join.Left, move.Predicate)) is { } left ? join with { Left = left } : null;
        }

        if (join.Kind != JoinKind.Inner || !join.Left.Output.Union(join.Right.Output).IsSupersetOf(move.Predicate.Columns()))
        {
            return null;
        }

        if (join.Right.Provides(move.Predicate))
        {
            return move.Onto(join.Right, move.Predicate) is { } right ? join with { Right = right } : null;
        }

        if (move.Filter.Role == FilterRole.Ordinary && Equalities.AsKey(move.Predicate, join.Left.Provides, join.Right.Provides) is { } key)
        {
            var evaluated = join.Keys.SelectMany(earlier => new[] { earlier.Left, earlier.Right }).ToList();
            if (!(move.IsFirst && join.Keys.IsEmpty) && !context.Definitions.IsSafe(move.Predicate, evaluated))
            {
                return null;
            }

            move.Remaining = KeyTypes.IsFloatingPoint(key.Left.Type) ? FilterRole.Confirming : null;
            return join with { Keys = join.Keys.Add(key) };
        }

        return move.Filter.Role == FilterRole.Ordinary ? WithImpliedFilters(move, join, context) : null;
    }

    /// <summary>From <c>(a1 &amp;&amp; b1) || (a2 &amp;&amp; b2)</c> follows <c>a1 || a2</c>, which one side can check alone.</summary>
    private static Join? WithImpliedFilters(Move move, Join join, RuleContext context)
    {
        var alternatives = move.Predicate.Operands(ExpressionType.OrElse).ConvertAll(Plans.Conjuncts);
        PlanNode Narrow(PlanNode side)
        {
            var own = alternatives.ConvertAll(parts => parts.FindAll(part => side.Provides(part) && part.Columns().Count > 0 && context.Definitions.IsSafe(part)));
            return own.Exists(parts => parts.Count == 0) ? side : new Filter(side, own.Select(parts => parts.Aggregate(Expression.AndAlso)).Aggregate(Expression.OrElse));
        }

        if (alternatives.Count < 2 || join.MapInputs((side, _) => Narrow(side)) is not Join narrowed || ReferenceEquals(narrowed, join))
        {
            return null;
        }

        move.Remaining = FilterRole.Confirming;
        return narrowed;
    }
}
