using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>The operators that give a value. The plan narrows the rows down, and LINQ to Objects has the last word on them.</summary>
internal sealed partial class Lowering
{
    private static readonly Needs FirstRows = new(OrderNeed.Exact, Demand.Prefix);

    private static Expression Linq(string name, Expression rows, params Expression[] arguments) =>
        Expression.Call(typeof(Enumerable), name, [rows.Type.GenericTypeArguments[0]], [rows, .. arguments]);

    private static LogicalQuery Finish(Rows rows, Needs needs, Func<ParameterExpression, Expression> finish)
    {
        var parameter = Expression.Parameter(typeof(IEnumerable<>).MakeGenericType(rows.Row.Type), "rows");
        return new LogicalQuery(new Result(rows.Plan, rows.Row, needs), Expression.Lambda(finish(parameter), parameter));
    }

    private LogicalQuery Terminal(Rows rows, OperatorCall call)
    {
        rows = rows.As(call.RowTypeOf(0));
        var predicate = call.Lambda("predicate");
        if (predicate is not null)
        {
            var test = Binder.Bind(predicate, rows.Row);
            rows = rows with
            {
                Plan = call.Name is nameof(Queryable.Last) or nameof(Queryable.LastOrDefault)
                    ? shortcuts.BeforeSort(rows.Plan, test)
                    : new Filter(rows.Plan, call.Name == nameof(Queryable.All) ? Expression.Not(test) : test),
            };
        }

        switch (call.Name)
        {
            case nameof(Queryable.Any) or nameof(Queryable.All):
                return Exists(shortcuts.ForAny(rows.Plan), call.Name == nameof(Queryable.Any));
            case nameof(Queryable.Contains) when call.Expression.Arguments.Count == 2 && rows.Plan is Scan scan && scan.Row == rows.Row
                && facts.HasOwnContains(scan):
                var answer = Expression.Call(typeof(OpenedSource), nameof(OpenedSource.Contains), [scan.RowType], scan.Source, call.Argument("item")!);
                return Finish(Whole(WholeRowsKind.Value, typeof(bool), [], answer), FirstRows, only => Linq(nameof(Enumerable.First), only));
            case nameof(Queryable.Contains):
                var equal = Comparers.AreEqual(rows.Row, call.Argument("item")!, call.EqualityComparer);
                return Exists(new Filter(call.EqualityComparer is null ? shortcuts.ForContains(rows.Plan) : rows.Plan, equal), expected: true);
            case nameof(Queryable.First) or nameof(Queryable.FirstOrDefault):
                return Pick(rows with { Plan = shortcuts.First(rows.Plan) }, call.Name, call);
            case nameof(Queryable.Single) or nameof(Queryable.SingleOrDefault):
                return Pick(Slice(rows, PositionalKind.Take, Expression.Constant(2)), call.Name, call);
            case nameof(Queryable.Last) or nameof(Queryable.LastOrDefault):
                return Pick(rows with { Plan = shortcuts.Last(rows.Plan) }, call.Name, call);
            case nameof(Queryable.ElementAt) or nameof(Queryable.ElementAtOrDefault):
                return ElementAt(rows, call);
            case nameof(Queryable.SequenceEqual):
                var other = Input(call, 1);
                var all = Finish(other, FirstRows, same => same);
                var second = new Subquery(all.Plan, all.Finish!, slots.Next());
                var compared = Finish(rows, FirstRows, first => Linq(call.Name, first, [second, .. call.Argument("comparer") is { } by ? new[] { by } : []]));
                return compared with { Destination = "result, compared on one thread, because rows are paired by position" };
            case nameof(Queryable.Aggregate):
                var arguments = call.Expression.Arguments.Skip(1)
                    .Select(argument => argument is UnaryExpression { Operand: LambdaExpression lambda } ? Binder.Prepare(lambda) : argument);
                var folded = Finish(rows, Needs.Everything, all =>
                    Expression.Call(typeof(Enumerable), call.Name, call.Expression.Method.GetGenericArguments(), [all, .. arguments]));
                return folded with { Destination = "result, folded on one thread, because a fold cannot be merged" };
            default:
                return Total(rows, call);
        }
    }

    private static LogicalQuery Exists(PlanNode plan, bool expected) => Finish(
        new Rows(new Positional(plan, PositionalKind.Take, Expression.Constant(1L)), Expression.Constant(true)),
        FirstRows,
        rows => expected ? Linq(nameof(Enumerable.Any), rows) : Expression.Not(Linq(nameof(Enumerable.Any), rows)));

    /// <summary>A predicate that is always true makes LINQ word its error as it does for a predicate.</summary>
    private static LogicalQuery Pick(Rows rows, string name, OperatorCall call) => Finish(rows, FirstRows, few => Linq(name, few, [
        .. call.Lambda("predicate") is { } predicate ? new[] { Expression.Lambda(predicate.Type, Expression.Constant(true), predicate.Parameters) } : [],
        .. call.Argument("defaultValue") is { } fallback ? new[] { fallback } : []]));

    private LogicalQuery ElementAt(Rows rows, OperatorCall call)
    {
        var index = call.Argument("index")!;
        var offset = index.Type == typeof(int) ? index : index.Member(nameof(Index.Value));
        if (index.Type == typeof(Index) && facts.CountsFromEnd((Slot)index).Start)
        {
            // All but the first of the last n rows go, and that one too if there are fewer than n.
            var last = Slice(Slice(rows, PositionalKind.TakeLast, offset), PositionalKind.SkipLast, Expression.Decrement(offset));
            return Finish(last, FirstRows, few => Linq(call.Name, few, Expression.Constant(0)));
        }

        var count = Expression.Condition(Expression.LessThan(offset, Expression.Constant(0)), Expression.Constant(0), Expression.Constant(1));
        var rest = facts.IsPositive(offset) == false ? rows with { Plan = shortcuts.First(rows.Plan) } : Slice(rows, PositionalKind.Skip, offset);
        return Finish(Slice(rest, PositionalKind.Take, count), FirstRows, few => Linq(call.Name, few, Expression.Constant(0)));
    }

    private LogicalQuery Total(Rows rows, OperatorCall call)
    {
        var isCount = call.Name is nameof(Queryable.Count) or nameof(Queryable.LongCount);
        var function = isCount
            ? AggregateFunctions.Count([], call.Expression.Type)
            : AggregateFunctions.For(call, [], rows.Row, (lambda, row) => Binder.Bind(lambda, row)) ?? throw call.Unknown();
        var aggregate = function.ToCall(call.Name.ToLowerInvariant(), isGuarded: false);
        var plan = new Aggregate(isCount ? shortcuts.ForCount(rows.Plan) : rows.Plan, [], [aggregate]);
        return Finish(new Rows(plan, aggregate.State), Needs.Everything, states => function.Finish(Linq(nameof(Enumerable.First), states)));
    }
}
