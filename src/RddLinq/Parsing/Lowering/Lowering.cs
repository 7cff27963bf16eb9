using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq.Parsing;

/// <summary>Turns a parameterized tree into a logical plan. The operators are in the other parts of this class, by family.</summary>
/// <param name="keepsEvaluationOrder">The lambdas share a variable, so none may be moved.</param>
internal sealed partial class Lowering(SlotCounter slots, Facts facts, QueryContents contents, bool keepsEvaluationOrder)
{
    private readonly Dictionary<Expression, SharedQuery?> shared = [];
    private readonly Shortcuts shortcuts = new(facts, keepsEvaluationOrder);
    private LambdaBinder? binder;

    /// <summary>An RDD operator may see the partitions of a query that is shared.</summary>
    public bool SeesLayout { get; init; }

    private LambdaBinder Binder => binder ??= new LambdaBinder { Prepare = new NestedQueryRewriter(this, slots).Rewrite };

    /// <param name="needs">What the caller observes, if the query gives rows.</param>
    public LogicalQuery Lower(Expression query, Needs needs)
    {
        var lowered = Root(query, needs);
        return lowered with { Plan = (Result)shortcuts.WithBufferedSorts(lowered.Plan) };
    }

    /// <summary>A query inside a lambda. If its rows may fail, those before the failure are wanted, since the lambda may stop there.</summary>
    /// <param name="isSearched">Its rows are only searched for a value, which LINQ does without sorting them.</param>
    public LogicalQuery LowerNested(Expression query, bool isSearched)
    {
        var (plan, finish) = Root(query, Needs.Everything);
        plan = (Result)shortcuts.WithBufferedSorts(isSearched ? plan with { Input = shortcuts.ForContains(plan.Input) } : plan);
        var mayFailMidway = finish is null && !new Definitions(facts, plan).CannotFail(plan);
        return new LogicalQuery(mayFailMidway ? plan with { Needs = plan.Needs with { Demand = Demand.Stream } } : plan, finish);
    }

    private LogicalQuery Root(Expression query, Needs needs)
    {
        if (query is MethodCallExpression call && Parameterizer.IsOperator(query) && !ReturnsRows(call))
        {
            return Terminal(Rows(call.Arguments[0]), ChainParser.Parse(query, _ => true).Operators[0]);
        }

        var rows = Rows(query);
        return new LogicalQuery(new Result(rows.Plan, rows.Row.As(SequenceTypes.ElementOf(query.Type)!), needs));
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

        if (!contents.Repeated.Contains(query) || query is SourceNode)
        {
            return Chain(query);
        }

        if (!shared.TryGetValue(query, out var once))
        {
            var rows = Chain(query);
            if ((shared[query] = once = Share(rows)) is null)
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

    /// <returns>Null if each use had better compute the rows for itself.</returns>
    private SharedQuery? Share(Rows rows)
    {
        if (keepsEvaluationOrder || !Sharing.IsWorthIt(rows, facts, contents.Operators))
        {
            return null;
        }

        var needs = new Needs(OrderNeed.Exact, Sharing.DemandOn(rows.Plan, facts), SeesLayout);
        return new SharedQuery(new Result(shortcuts.WithBufferedSorts(rows.Plan), rows.Row, needs));
    }

    private Rows Chain(Expression query)
    {
        var (source, operators) = ChainParser.Parse(query, contents.Repeated.Contains);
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
        rows = call.Name is nameof(Queryable.Cast) or nameof(Queryable.OfType) ? rows : rows.As(call.RowTypeOf(0));
        return call.Expression.Method.DeclaringType == typeof(Primitives)
            ? Primitive(rows, call)
            : Narrow(rows, call) ?? ByPosition(rows, call) ?? ByKey(rows, call) ?? throw call.Unknown();
    }

    private Rows Input(OperatorCall call, int index) => Rows(call.Expression.Arguments[index]).As(call.RowTypeOf(index));

    private Rows Select(PlanNode plan, LambdaExpression selector, params Expression[] arguments) =>
        Binder.Define(plan, Binder.Bind(selector, arguments).As(selector.ReturnType), isWholeRow: true);

    private static Rows Whole(WholeRowsKind kind, Type rowType, Rows[] inputs, Expression? argument = null, StepTraits traits = StepTraits.None)
    {
        var row = new Column(rowType);
        return new Rows(
            new WholeRows(kind, [.. inputs.Select(input => input.Plan)], [.. inputs.Select(input => input.Row)], row, argument) { Traits = traits }, row);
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
