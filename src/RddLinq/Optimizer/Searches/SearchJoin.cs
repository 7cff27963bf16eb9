using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Tasks;
using RddLinq.Logical;

namespace RddLinq.Optimizer;

/// <summary>Makes a join of a <see cref="Search"/> that the rows of <paramref name="outer"/> make.</summary>
internal sealed class SearchJoin(Search search, PlanNode outer, Facts facts)
{
    private readonly Definitions definitions = new(facts, outer, search.Inner.Plan);

    /// <param name="isAlwaysEvaluated">LINQ searches for every row.</param>
    /// <returns>The join, and what takes the search's place above it; null if a join could throw where LINQ does not.</returns>
    public (Expression Replacement, Join Join)? Create(bool isAlwaysEvaluated)
    {
        var mayReadNothing = search.Chain.Calls.Exists(call =>
            call.Name is nameof(Enumerable.Take) or nameof(Enumerable.TakeLast) && facts.IsPositive(call.Expression.Arguments[1]) != true);
        isAlwaysEvaluated &= !mayReadNothing;
        if (Divide(isAlwaysEvaluated) is not var (inner, keys, test, isTestSafe))
        {
            return null;
        }

        var mayFail = !definitions.CannotFail(inner) || !keys.All(key => definitions.IsSafe(key.Right, NullTests(inner)));
        Expression value;
        Join join;
        if (search.AsksWhether || (search.TakesFirst && mayFail))
        {
            if (!isAlwaysEvaluated && !isTestSafe)
            {
                return null;
            }

            var found = new Column(typeof(bool), "found");
            join = new Join(outer, inner, search.AsksWhether ? JoinKind.Mark : JoinKind.Left, keys, found, test) { TakesFirst = !search.AsksWhether };
            value = !search.AsksWhether ? FromFirstMatch(found) : search.Terminal!.Name == nameof(Enumerable.All) ? Expression.Not(found) : found;
        }
        else if (mayFail && (mayReadNothing || search.MayStopEarly(facts)))
        {
            return null;
        }
        else
        {
            (join, var matches) = GroupJoins.Create(outer, inner, keys, search.Inner.Row);
            value = search.Remainder(matches, test);
        }

        join = join with { Searches = mayFail || !definitions.IsSafeToDrain(inner) };
        if (!mayFail || isAlwaysEvaluated)
        {
            return (value, join);
        }

        var failure = new Column(typeof(Failure), "failure");
        Expression checkedValue = search.AsksWhether
            ? Expression.AndAlso(Failure.Check(failure), value)
            : Expression.Condition(Failure.Check(failure), value, Expression.Default(value.Type));
        return (checkedValue, join with { Failure = failure });
    }

    /// <summary>Expressions that show what the filters on top of a plan have found not to be null.</summary>
    private static IEnumerable<Expression> NullTests(PlanNode plan) =>
        plan.FiltersOnTop().Select(filter => Effects.TestedNotNull(filter.Predicate)).OfType<Expression>().Select(Dereference);

    /// <summary>An expression whose evaluation shows that a value is not null.</summary>
    private static Expression Dereference(Expression value) => value.Type.IsValueType ? Expression.Empty() : Expression.Call(value, nameof(GetType), null);

    private Expression FromFirstMatch(Column found)
    {
        var item = search.Inner.Row;
        return search.Remainder(Expression.Condition(found, Expression.NewArrayInit(item.Type, item), Expression.NewArrayInit(item.Type)), test: null);
    }

    /// <summary>Sorts the conditions into filters on the items, keys, and a test of each pair.</summary>
    /// <returns>Null if there is no key.</returns>
    private (PlanNode Inner, ImmutableArray<JoinKey> Keys, Expression? Test, bool IsTestSafe)? Divide(bool isAlwaysEvaluated)
    {
        var items = search.Inner.Plan;
        var (inner, keys, residual) = (items, ImmutableArray<JoinKey>.Empty, new List<Expression>());
        bool IsOuter(Expression side) => side.Columns().Count > 0 && outer.Provides(side);
        bool IsInner(Expression side) => side.Columns().Count > 0 && items.Provides(side);

        // LINQ evaluates the first condition on a pair for every item that it reaches, so what that may throw, the join may too.
        var evaluated = new List<Expression>();
        var firstOnPairs = new List<Expression>();
        bool TryKey(JoinKey key, bool isFirst)
        {
            if (!(isFirst || definitions.IsSafe(key.Right, [.. evaluated, .. firstOnPairs]))
                || !((isFirst && isAlwaysEvaluated) || definitions.IsSafe(key.Left, isAlwaysEvaluated ? [.. evaluated, .. firstOnPairs] : evaluated)))
            {
                return false;
            }

            keys = keys.Add(key);
            evaluated.AddRange(key.Left, key.Right);
            return true;
        }

        foreach (var condition in search.Conditions)
        {
            var isFirst = keys.IsEmpty && residual.Count == 0;
            if (items.Provides(condition) && (definitions.IsSafe(condition, evaluated) || (isFirst && !condition.IsOpaque())))
            {
                inner = new Filter(inner, condition);
                evaluated.Add(Effects.TestedNotNull(condition) is { } tested ? Dereference(tested) : condition);
            }
            else if (Equalities.AsKey(condition, IsOuter, IsInner) is not { } key || !TryKey(key, isFirst) || KeyTypes.IsFloatingPoint(key.Left.Type))
            {
                residual.Add(condition);
                firstOnPairs.AddRange(isFirst ? [condition] : []);
            }
        }

        if ((search.Sought is { } sought && !TryKey(sought, keys.IsEmpty && residual.Count == 0)) || keys.IsEmpty)
        {
            return null;
        }

        var test = residual.Count == 0 ? null : residual.Aggregate(Expression.AndAlso);
        return (inner, keys, test, test is null || definitions.IsSafe(test, evaluated));
    }
}
