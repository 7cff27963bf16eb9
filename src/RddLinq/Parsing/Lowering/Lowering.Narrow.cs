using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>The operators that treat each row by itself, and those that put one query's rows after another's.</summary>
internal sealed partial class Lowering
{
    private Rows? Narrow(Rows rows, OperatorCall call)
    {
        var resultType = call.Expression.Type.GenericTypeArguments[0];
        switch (call.Name)
        {
            case nameof(Queryable.Where):
                var (numbered, arguments) = WithIndex(rows, call.Lambda("predicate")!);
                return rows with { Plan = new Filter(numbered, Binder.Bind(call.Lambda("predicate")!, arguments)) };
            case nameof(Queryable.Select):
                (numbered, arguments) = WithIndex(rows, call.Lambda("selector")!);
                return Select(numbered, call.Lambda("selector")!, arguments);
            case nameof(Queryable.SelectMany):
                var selector = call.Lambda("collectionSelector") ?? call.Lambda("selector")!;
                (numbered, arguments) = WithIndex(rows, selector);
                var item = new Column(selector.ReturnType.GenericTypeArguments[0]);
                var expanded = new Expand(numbered, item, NestedQueryRewriter.AsSequence(Binder.Bind(selector, arguments)));
                return call.Lambda("resultSelector") is { } result ? Select(expanded, result, rows.Row, item) : new Rows(expanded, item);
            case nameof(Queryable.OfType):
                return Cast(rows with { Plan = new Filter(rows.Plan, Expression.TypeIs(rows.Row.As(typeof(object)), resultType)) }, resultType);
            case nameof(Queryable.Cast):
                return Cast(rows, resultType);
            case nameof(Queryable.Concat):
                return Concat(rows, Input(call, 1));
            case nameof(Queryable.Append):
                return Concat(rows, Whole(WholeRowsKind.Value, resultType, [], call.Argument("element")));
            case nameof(Queryable.Prepend):
                return Concat(Whole(WholeRowsKind.Value, resultType, [], call.Argument("element")), rows);
            default:
                return null;
        }
    }

    private Rows Cast(Rows rows, Type type) => rows.Row.Type == type ? rows : Binder.Define(rows.Plan, rows.Row.As(typeof(object)).As(type), isWholeRow: true);

    private static Rows Concat(Rows first, Rows second)
    {
        static IEnumerable<Rows> Parts(Rows rows) => rows.Plan is WholeRows { Kind: WholeRowsKind.Concat } concat && concat.Row == rows.Row
            ? concat.Sources.Zip(concat.Rows, (plan, row) => new Rows(plan, row))
            : [rows];
        return Whole(WholeRowsKind.Concat, first.Row.Type, [.. Parts(first), .. Parts(second)]);
    }

    private static (PlanNode Plan, Expression[] Arguments) WithIndex(Rows rows, LambdaExpression lambda)
    {
        if (lambda.Parameters.Count == 1)
        {
            return (rows.Plan, [rows.Row]);
        }

        var index = new Column(typeof(int));
        return (new Positional(rows.Plan, PositionalKind.Index, Index: index), [rows.Row, index]);
    }
}
