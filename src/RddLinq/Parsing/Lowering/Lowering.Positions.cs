using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>The operators that depend on the order of rows.</summary>
internal sealed partial class Lowering
{
    private static bool IsThenBy(OperatorCall call) => call.Name is nameof(Queryable.ThenBy) or nameof(Queryable.ThenByDescending);

    private static bool IsOrdering(OperatorCall call) =>
        call.Name is nameof(Queryable.OrderBy) or nameof(Queryable.OrderByDescending) or nameof(Queryable.Order) or nameof(Queryable.OrderDescending)
        || IsThenBy(call);

    private Rows Order(Rows rows, List<OperatorCall> calls)
    {
        // A ThenBy is cut off from its OrderBy when that is cached or used twice; it then continues the sort behind it.
        var earlier = IsThenBy(calls[0]) ? EarlierOrdering(calls[0]) : [];
        var (plan, keys) = (rows.Plan, new List<SortKey>());
        foreach (var call in earlier.Concat(calls))
        {
            var (keyed, key) = Binder.Define(
                plan, call.Lambda("keySelector") is { } selector ? Binder.Bind(selector, rows.Row).As(selector.ReturnType) : rows.Row);
            if (!ReferenceEquals(keyed, plan))
            {
                shortcuts.NoteSortKey((Project)(plan = keyed), keys.Count);
            }

            keys.Add(new SortKey(key, call.Name.EndsWith("Descending", StringComparison.Ordinal), call.Argument("comparer")));
        }

        return rows with { Plan = new Sort(plan, [.. keys]) };
    }

    private static List<OperatorCall> EarlierOrdering(OperatorCall thenBy)
    {
        var calls = new List<OperatorCall>();
        for (var call = thenBy; IsThenBy(call); calls.Insert(0, call))
        {
            call = call.Expression.Arguments[0] is MethodCallExpression before && IsOrdering(new OperatorCall(before))
                ? new OperatorCall(before)
                : throw new InvalidOperationException($"{thenBy.Name} must directly follow OrderBy or ThenBy.");
        }

        return calls;
    }

    private Rows Slice(Rows rows, PositionalKind kind, Expression count) => rows with { Plan = shortcuts.Slice(rows.Plan, kind, count) };

    private Rows? ByPosition(Rows rows, OperatorCall call)
    {
        var resultType = call.Expression.Type.GenericTypeArguments[0];
        switch (call.Name)
        {
            case nameof(Queryable.Take) when call.Argument("range") is { } range:
                return TakeRange(rows, range);
            case nameof(Queryable.Take) or nameof(Queryable.Skip) or nameof(Queryable.TakeLast) or nameof(Queryable.SkipLast):
                return Slice(rows, Enum.Parse<PositionalKind>(call.Name), call.Argument("count")!);
            case nameof(Queryable.Reverse):
                return rows with { Plan = new Positional(rows.Plan, PositionalKind.Reverse) };
            case nameof(Queryable.TakeWhile):
                // The predicate runs in parallel; what it does past the first false is never reached.
                var (numbered, arguments) = WithIndex(rows, call.Lambda("predicate")!);
                var tested = Binder.Define(numbered, Binder.Bind(call.Lambda("predicate")!, arguments));
                return rows with { Plan = new Positional(tested.Plan, PositionalKind.TakeWhile, tested.Row) };
            case nameof(Queryable.SkipWhile):
                (numbered, arguments) = WithIndex(rows, call.Lambda("predicate")!);
                return rows with { Plan = new Positional(numbered, PositionalKind.SkipWhile, Binder.Bind(call.Lambda("predicate")!, arguments)) };
            case nameof(Queryable.Index):
                var index = new Column(typeof(int), "index");
                return Binder.Define(new Positional(rows.Plan, PositionalKind.Index, Index: index), Tuples.Pack([index, rows.Row]));
            case nameof(Queryable.Chunk):
                return Whole(WholeRowsKind.Chunk, resultType, [rows], call.Argument("size"));
            case nameof(Queryable.DefaultIfEmpty):
                return Whole(WholeRowsKind.DefaultIfEmpty, resultType, [rows], call.Argument("defaultValue") ?? Expression.Default(resultType));
            case nameof(Queryable.Shuffle):
                var drawn = Binder.Define(
                    rows.Plan, Expression.Call(Expression.Property(null, typeof(Random), nameof(Random.Shared)), nameof(Random.NextDouble), null));
                return rows with { Plan = new Sort(drawn.Plan, [new SortKey(drawn.Row)]) };
            case nameof(Queryable.Zip):
                var pairs = Zip(rows, Input(call, 1));
                if (call.Lambda("resultSelector") is { } result)
                {
                    var first = Binder.Define(pairs.Plan, Tuples.Item(pairs.Row, 0, 2));
                    var second = Binder.Define(first.Plan, Tuples.Item(pairs.Row, 1, 2));
                    return Select(second.Plan, result, first.Row, second.Row);
                }

                if (call.Expression.Arguments.Count == 2)
                {
                    return pairs;
                }

                var triples = Zip(pairs, Input(call, 2));
                return Binder.Define(triples.Plan, Tuples.Pack([.. Tuples.Items(Tuples.Item(triples.Row, 0, 2), 2), Tuples.Item(triples.Row, 1, 2)]));
            default:
                return null;
        }
    }

    private static Rows Zip(Rows first, Rows second) => Whole(WholeRowsKind.Zip, Tuples.TypeOf([first.Row.Type, second.Row.Type]), [first, second]);

    /// <summary>Which ends count from the back is a fact about the value, so it is part of what the plan is cached under.</summary>
    private Rows TakeRange(Rows rows, Expression range)
    {
        var (start, end) = (range.Member(nameof(Range.Start)).Member(nameof(Index.Value)), range.Member(nameof(Range.End)).Member(nameof(Index.Value)));
        var (startsFromEnd, endsFromEnd) = facts.CountsFromEnd((Slot)range);
        if (!startsFromEnd && !endsFromEnd)
        {
            return Slice(Slice(rows, PositionalKind.Skip, start), PositionalKind.Take, Expression.Subtract(end, start));
        }

        // A range that is empty whatever the count reads nothing.
        static Expression CountIf(Expression test, Expression count) => Counts.AsLong(Expression.Condition(test, count, Expression.Constant(0)));
        var index = new Column(typeof(int), "index");
        return rows with
        {
            Plan = shortcuts.FromEnd(rows.Plan, plan => (startsFromEnd, endsFromEnd) switch
            {
                (false, _) => new Positional(new Positional(plan, PositionalKind.Skip, Counts.AsLong(start)), PositionalKind.SkipLast, Counts.AsLong(end)),
                (_, true) => new Positional(
                    new Positional(plan, PositionalKind.TakeLast, CountIf(Expression.GreaterThan(start, end), start)),
                    PositionalKind.SkipLast, Counts.AsLong(end)),
                _ => new Filter(
                    new Positional(new Positional(plan, PositionalKind.Index, Index: index), PositionalKind.TakeLast, Counts.AsLong(start)),
                    Expression.LessThan(index, end)),
            }),
        };
    }
}
