using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq.Parsing;

/// <summary>Turns a parameterized tree into a logical plan. The operators are in the other parts of this class, by family.</summary>
/// <param name="repeated">The queries that the tree uses more than once.</param>
/// <param name="keepsEvaluationOrder">The lambdas share a variable, so none may be moved.</param>
internal sealed partial class Lowering(SlotCounter slots, Facts facts, IReadOnlySet<Expression> repeated, bool keepsEvaluationOrder)
{
    private readonly Dictionary<Expression, SharedQuery?> shared = [];
    private readonly Shortcuts shortcuts = new(facts, keepsEvaluationOrder);
    private LambdaBinder? binder;

    /// <summary>An RDD operator may see the partitions of a query that is shared.</summary>
    public bool SeesLayout { get; init; }

    /// <summary>The names of all the operators in the tree.</summary>
    public required IReadOnlySet<string> Operators { get; init; }

    private LambdaBinder Binder => binder ??= new LambdaBinder { Prepare = new NestedQueryRewriter(this, slots).Rewrite };

    /// <param name="needs">What the caller observes, if the query gives rows.</param>
    public LogicalQuery Lower(Expression query, Needs needs)
    {
        var lowered = Root(query, needs);
        return lowered with { Plan = (Result)shortcuts.WithBufferedSorts(lowered.Plan) };
    }

    /// <summary>A query whose rows are only searched for a value, which LINQ does without sorting them.</summary>
    public LogicalQuery LowerForContains(Expression query)
    {
        var rows = Root(query, Needs.Everything).Plan;
        return new LogicalQuery((Result)shortcuts.WithBufferedSorts(rows with { Input = shortcuts.ForContains(rows.Input) }));
    }

    private LogicalQuery Root(Expression query, Needs needs)
    {
        if (query is MethodCallExpression call && Parameterizer.IsOperator(query) && !ReturnsRows(call))
        {
            return Terminal(Rows(call.Arguments[0]), ChainParser.Parse(query, _ => true).Operators[0]);
        }

        var rows = Rows(query);
        return new LogicalQuery(new Result(rows.Plan, rows.Row.As(KeyTypes.ElementOf(query.Type)!), needs));
    }

    public static bool ReturnsRows(MethodCallExpression call) =>
        (call.Method.IsGenericMethod ? call.Method.GetGenericMethodDefinition() : call.Method).ReturnType is { IsGenericParameter: false } type
            && typeof(IQueryable).IsAssignableFrom(type);

    private Rows Rows(Expression query)
    {
        if (!StackGuard.HasRoom)
        {
            return StackGuard.OnFreshStack(query, Rows);
        }

        if (query is QueryReference reference)
        {
            return Rows(reference.Query);
        }

        if (!repeated.Contains(query) || query is SourceNode)
        {
            return Chain(query);
        }

        if (!shared.TryGetValue(query, out var once))
        {
            var rows = Chain(query);
            shared[query] = once = !keepsEvaluationOrder
                && Sharing.IsWorthIt(rows.Plan, facts, Operators)
                    ? new SharedQuery(new Result(
                        shortcuts.WithBufferedSorts(rows.Plan), rows.Row, new Needs(OrderNeed.Exact, Sharing.DemandOn(rows.Plan, facts), SeesLayout)))
                    : null;
            if (once is null)
            {
                return rows;
            }
        }

        if (once is null)
        {
            return Chain(query);
        }

        var use = new Reuse(once, new Column(once.Plan.Row.Type));
        shortcuts.NoteShared(use, () => Chain(query));
        return new Rows(use, use.Row);
    }

    private Rows Chain(Expression query)
    {
        var (source, operators) = ChainParser.Parse(query, repeated.Contains);
        var rows = source is SourceNode scanned ? Scan(scanned) : Rows(source);
        for (var i = 0; i < operators.Count; i++)
        {
            // ThenBy belongs to the sort before it.
            var thenBys = operators.Skip(i + 1).TakeWhile(call => IsThenBy(call) && IsOrdering(operators[i])).ToList();
            rows = IsOrdering(operators[i]) ? Order(rows, [operators[i], .. thenBys]) : Apply(rows, operators[i]);
            i += thenBys.Count;
        }

        return rows;
    }

    private static Rows Scan(SourceNode source)
    {
        var row = new Column(source.RowType);
        return new Rows(new Scan(source.Slot, source.RowType, row, source.Table), row);
    }

    private Rows Apply(Rows rows, OperatorCall call)
    {
        if (call.Name is not (nameof(Queryable.Cast) or nameof(Queryable.OfType)))
        {
            rows = rows with { Row = rows.Row.As(call.Expression.Method.GetParameters()[0].ParameterType.GenericTypeArguments[0]) };
        }

        return (call.Expression.Method.DeclaringType == typeof(Primitives) ? Primitive(rows, call) : Narrow(rows, call)
            ?? ByPosition(rows, call) ?? ByKey(rows, call))
            ?? throw new NotSupportedException($"The operator {call.Expression.Method} is newer than this version of RddLinq. Call AsEnumerable() before it.");
    }

    private Rows Input(OperatorCall call, int index)
    {
        var rows = Rows(call.Expression.Arguments[index]);
        return rows with { Row = rows.Row.As(call.Expression.Method.GetParameters()[index].ParameterType.GenericTypeArguments[0]) };
    }

    private Rows Select(PlanNode plan, LambdaExpression selector, params Expression[] arguments) =>
        Binder.Define(plan, Binder.Bind(selector, arguments).As(selector.ReturnType), isWholeRow: true);

    private static Rows Whole(WholeRowsKind kind, Type rowType, Rows[] inputs, Expression? argument = null, StepTraits traits = StepTraits.None)
    {
        var row = new Column(rowType);
        return new Rows(
            new WholeRows(kind, [.. inputs.Select(input => input.Plan)], [.. inputs.Select(input => input.Row)], row, argument) { Traits = traits }, row);
    }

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

    private Rows Primitive(Rows rows, OperatorCall call)
    {
        switch (call.Name)
        {
            case nameof(Primitives.AsUnordered):
                return rows with { Plan = new Unordered(rows.Plan) };
            case nameof(Primitives.ReducePartitions):
                var parts = Tuples.Items(rows.Row, 2).Select(Binder.Forward).ToArray();
                var key = new GroupKey(new Column(parts[0].Type, "key"), parts[0]);
                var reduce = AggregateFunctions.Reduce(parts[1], call.Argument("combine")!);
                var aggregate = reduce.ToCall("value", isGuarded: false);
                return Binder.Define(new Aggregate(rows.Plan, [key], [aggregate], PerPartition: true), Tuples.Pack([key.Column, reduce.Read(aggregate)]));
            default:
                var step = (StepNode)call.Argument("step")!;
                Rows[] inputs = call.Argument("second") is null ? [rows] : [rows, Input(call, 1)];
                return Whole(WholeRowsKind.Step, call.Expression.Type.GenericTypeArguments[0], inputs, step.Slot, step.Traits);
        }
    }
}
