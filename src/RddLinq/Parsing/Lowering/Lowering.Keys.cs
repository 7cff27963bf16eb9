using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Keys;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>The operators that compare keys: grouping, joins and sets.</summary>
internal sealed partial class Lowering
{
    private Rows? ByKey(Rows rows, OperatorCall call) => call.Name switch
    {
        nameof(Queryable.GroupBy) => GroupBy(rows, call),
        nameof(Queryable.CountBy) or nameof(Queryable.AggregateBy) => AggregateBy(rows, call),
        nameof(Queryable.Join) or nameof(Queryable.LeftJoin) or nameof(Queryable.RightJoin) or nameof(Queryable.GroupJoin) => Join(rows, Input(call, 1), call),
        nameof(Queryable.Distinct) or nameof(Queryable.DistinctBy) => Distinct(rows, call),
        nameof(Queryable.Union) or nameof(Queryable.UnionBy) => Distinct(Concat(rows, Input(call, 1)), call),
        nameof(Queryable.Intersect) or nameof(Queryable.IntersectBy) => SetOperation(rows, call, keepsMatches: true),
        nameof(Queryable.Except) or nameof(Queryable.ExceptBy) => SetOperation(rows, call, keepsMatches: false),
        _ => null,
    };

    /// <summary>A key that runs user code is computed into a column, so that rules may repeat the key and not the call.</summary>
    private Rows Key(Rows rows, LambdaExpression? selector)
    {
        var key = selector is null ? rows.Row : Binder.Bind(selector, rows.Row).As(selector.ReturnType);
        return key.IsOpaque() ? Binder.Define(rows.Plan, key) : new Rows(rows.Plan, key);
    }

    private ImmutableArray<GroupKey> GroupKeys(Expression key, Expression? comparer, out Func<IReadOnlyList<Expression>, Expression> rebuild)
    {
        var parts = Binder.KeyParts(key, out rebuild);
        if (comparer is not null)
        {
            (parts, rebuild) = ([(key, "key")], values => values[0]);
        }

        return [.. parts.Select(part => new GroupKey(new Column(part.Value.Type, part.Name ?? "key"), part.Value, comparer))];
    }

    private Rows GroupBy(Rows rows, OperatorCall call)
    {
        var (plan, key) = Key(rows, call.Lambda("keySelector"));
        (plan, var element) = call.Lambda("elementSelector") is { } selector
            ? Binder.Define(plan, Binder.Bind(selector, rows.Row).As(selector.ReturnType))
            : new Rows(plan, rows.Row);
        var group = Group.Of(plan, GroupKeys(key, call.EqualityComparer, out var rebuild), element);
        var keyed = Binder.Define(group, rebuild([.. group.Keys.Select(part => part.Column)]));
        var creation = Expression.Call(Generic.Method(typeof(Groups), nameof(Groups.WithKey), key.Type, element.Type), keyed.Row, group.Elements);
        var groups = Binder.Define(keyed.Plan, creation);
        Binder.Remember((Column)groups.Row, creation);
        var results = call.Lambda("resultSelector") is { } result ? Select(groups.Plan, result, keyed.Row, groups.Row) : groups;
        if (!ReferenceEquals(results.Plan, groups.Plan))
        {
            shortcuts.NoteGroupResult((Project)results.Plan);
        }

        return results;
    }

    private Rows AggregateBy(Rows rows, OperatorCall call)
    {
        var (plan, key) = Key(rows, call.Lambda("keySelector"));
        if (key.Type.CanBeNull() && Binder.KeyParts(key, out _)[0].Value == key)
        {
            key = Expression.Call(typeof(DictionaryKeys), nameof(DictionaryKeys.NotNull), [key.Type], key);
        }

        var keys = GroupKeys(key, call.EqualityComparer, out var rebuild);
        var wholeKey = rebuild([.. keys.Select(part => part.Column)]);
        Expression value;
        if (call.Lambda("func") is { } step)
        {
            var (item, state) = (new Column(rows.Row.Type), new Column(step.ReturnType));
            var seed = call.Argument("seed") ?? Binder.Bind(call.Lambda("seedSelector")!, wholeKey);
            (plan, value) = (new FoldByKey(plan, keys, rows.Row, item, state, seed.As(state.Type), Binder.Bind(step, state, item).As(state.Type)), state);
        }
        else
        {
            var count = AggregateFunctions.Count([], typeof(int));
            var counted = count.ToCall("count", isGuarded: false);
            (plan, value) = (new Aggregate(plan, keys, [counted]), count.Read(counted));
        }

        return Binder.Define(plan, Expression.New(call.Expression.Type.GenericTypeArguments[0].GetConstructors()[0], wholeKey, value));
    }

    private Rows Distinct(Rows rows, OperatorCall call)
    {
        var (plan, key) = Key(rows, call.Lambda("keySelector"));
        var distinct = new Distinct(plan, GroupKeys(key, call.EqualityComparer, out _));
        if (call.Lambda("keySelector") is null && call.EqualityComparer is null)
        {
            shortcuts.NotePlain(distinct);
        }

        return rows with { Plan = distinct };
    }

    private Rows SetOperation(Rows rows, OperatorCall call, bool keepsMatches)
    {
        var (plan, key) = Key(rows, call.Lambda("keySelector"));
        var other = Input(call, 1);
        var isFound = new Column(typeof(bool), "found");
        var marked = new Join(plan, other.Plan, JoinKind.Mark, JoinKeys(key, other.Row, call.EqualityComparer, skipsNull: false), isFound);
        var kept = new Filter(marked, keepsMatches ? isFound : Expression.Not(isFound));
        return rows with { Plan = new Distinct(kept, GroupKeys(key, call.EqualityComparer, out _)) };
    }

    /// <summary>Keys of several members are never null themselves, and their members match when null.</summary>
    private ImmutableArray<JoinKey> JoinKeys(Expression left, Expression right, Expression? comparer, bool skipsNull)
    {
        var (leftParts, rightParts) = (Binder.KeyParts(left, out _), Binder.KeyParts(right, out _));
        return comparer is null && leftParts[0].Value != left && rightParts[0].Value != right
            ? [.. leftParts.Zip(rightParts, (a, b) => new JoinKey(a.Value, b.Value))]
            : [new JoinKey(left, right, comparer, skipsNull && left.Type.CanBeNull())];
    }

    private Rows Join(Rows outer, Rows inner, OperatorCall call)
    {
        var (left, right) = (Key(outer, call.Lambda("outerKeySelector")), Key(inner, call.Lambda("innerKeySelector")));
        var result = call.Lambda("resultSelector")!;
        var keys = JoinKeys(left.Row, right.Row, call.EqualityComparer, skipsNull: true);
        var matched = new Column(typeof(bool), "matched");
        Rows OrDefault(Join join, Expression row) => Binder.Define(join, Expression.Condition(matched, row, Expression.Default(row.Type)));
        switch (call.Name)
        {
            case nameof(Queryable.Join):
                return Select(new Join(left.Plan, right.Plan, JoinKind.Inner, keys), result, outer.Row, inner.Row);
            case nameof(Queryable.LeftJoin):
                var optional = OrDefault(new Join(left.Plan, right.Plan, JoinKind.Left, keys, matched), inner.Row);
                return Select(optional.Plan, result, outer.Row, optional.Row);
            case nameof(Queryable.RightJoin):
                optional = OrDefault(new Join(right.Plan, left.Plan, JoinKind.Left, [.. keys.Select(key => key.Swapped)], matched), outer.Row);
                return Select(optional.Plan, result, optional.Row, inner.Row);
            default:
                var (join, matches) = GroupJoins.Create(left.Plan, right.Plan, keys, inner.Row);
                var groups = Binder.Define(join, matches);
                return Select(groups.Plan, result, outer.Row, groups.Row);
        }
    }
}
