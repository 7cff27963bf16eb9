using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Sorting;
using RddLinq.Logical;
using RddLinq.Queries;

namespace RddLinq.Physical;

/// <summary>
/// Cuts a logical plan into stages and fuses the rest into loops, carrying across each cut only the columns still to be read.
/// The wide operators are in the other parts of this class.
/// </summary>
/// <param name="optimize">Applied to each plan, nested ones too, before it is planned.</param>
/// <param name="collideHashes">Gives all keys one hash, for tests.</param>
internal sealed partial class PhysicalPlanner(Facts facts, SlotCounter slots, Func<Result, Result> optimize, bool collideHashes)
{
    /// <summary>The JIT stops optimizing methods that are much longer.</summary>
    private const int MaxStepsInLoop = 128;

    private readonly Dictionary<SharedQuery, (Operator Rows, int Stage)> shared = [];

    /// <summary>If it is given, each node that changes the number of rows gets a counter of those that it gives, and is entered here.</summary>
    public Dictionary<PlanNode, int>? Counters { get; init; }

    public List<StageOutline> Stages { get; } = [];

    /// <summary>Each plan as it was lowered, with what the optimizer made of it.</summary>
    public Dictionary<Result, Result> Optimized { get; } = new(ReferenceEqualityComparer.Instance);

    public Dictionary<Subquery, PlannedQuery> Subqueries { get; } = [];

    public ComparedTypes Compared { get; } = new();

    public PlannedQuery Plan(Result? logical, LambdaExpression? finish, string destination)
    {
        Prepare(finish?.Body);
        if (logical is null)
        {
            return PlannedQuery.Create(null, 0, finish);
        }

        var (rows, stage) = Whole(logical, destination);
        return PlannedQuery.Create(rows, stage, finish);
    }

    private static ImmutableArray<Column> Carried(PlanNode node, ImmutableHashSet<Column> used) =>
        [.. used.Where(node.Output.Contains).OrderBy(column => column.Serial)];

    private static Expression Unpacked(Expression value, ImmutableArray<Column> columns, Expression packed) =>
        value.Rewrite(node => node is Column column && columns.IndexOf(column) is >= 0 and var index ? Tuples.Item(packed, index, columns.Length) : null);

    private static Operator Make(string factory, Type[] typeArguments, params object?[] arguments) =>
        Generic.Call<Operator>(typeof(OperatorFactory), factory, typeArguments, arguments);

    private (Operator Rows, int Stage) Whole(Result logical, string destination)
    {
        var result = Optimized[logical] = optimize(logical);
        Prepare(result.Row);
        var open = Plan(result.Input, [.. result.Row.Columns()], result.Needs);
        return (open.Emit([result.Row], keepsPartitions: result.Needs.Layout), EndStage(open, destination));
    }

    /// <summary>The stage that will read this one. It has no number yet.</summary>
    private static Lazy<int> ReaderOf(List<StageOutline> stages, int stage) =>
        new(() => stages.First(reader => reader.Lines.Any(line => line.From == stage)).Number);

    private int EndStage(OpenStage open, string destination) => AddStage(open.Lines, destination);

    private int AddStage(IReadOnlyList<PlanLine> lines, string destination)
    {
        Stages.Add(new StageOutline(Stages.Count + 1, lines, destination));
        return Stages.Count;
    }

    /// <summary>Plans the subqueries in an expression, and notes what it compares by reference.</summary>
    private void Prepare(Expression? expression) => expression?.Walk(node =>
    {
        if (node is Subquery subquery && !Subqueries.ContainsKey(subquery))
        {
            Subqueries[subquery] = Plan(subquery.Plan, subquery.Finish, "computed once") with { KeepsRows = subquery.IsRows };
            if (subquery.Plan is not null)
            {
                Stages[^1] = Stages[^1] with { Computes = subquery };
            }
        }

        Compared.AddFrom(node);
    });

    private OpenStage Plan(PlanNode node, ImmutableHashSet<Column> used, Needs needs)
    {
        if (!StackGuard.HasRoom)
        {
            return StackGuard.OnFreshStack(node, node => Plan(node, used, needs));
        }

        foreach (var expression in node.Expressions)
        {
            Prepare(expression);
        }

        var open = node switch
        {
            Scan scan => PlanScan(scan, used, needs),
            Filter filter => Input(node, used, needs).Then(new(null, node), new WhereStep(filter.Predicate, filter.Role == FilterRole.Tentative)),
            Project project => PlanProject(project, used, needs),
            Expand expand => Input(node, used, needs).Then(new(null, node), new ForEachStep(expand.Item, expand.Collection)),
            Number number => Input(node, used, needs).Then(new(null, node), new NumberStep(number.Position)),
            Unordered => Input(node, used, needs),
            Join join => PlanJoin(join, used, needs),
            KeyedNode keyed => PlanKeyed(keyed, used, needs),
            Sort sort => PlanSort(sort, used, needs),
            Positional positional => PlanPositional(positional, used, needs),
            WholeRows whole => PlanWholeRows(whole, used, needs),
            Reuse reuse => PlanReuse(reuse, needs),
            _ => throw new System.Diagnostics.UnreachableException($"No physical plan for {node}."),
        };
        if (Counters is not null && node is not (Project or Number or Unordered))
        {
            Counters.TryAdd(node, Counters.Count);
            open.Then(null, new CountStep(Counters[node]));
        }

        if (open.StepCount < MaxStepsInLoop)
        {
            return open;
        }

        var columns = Carried(node, used);
        return OpenStage.Of(open.Emit(columns, keepsPartitions: needs.Layout), columns, open.Lines);
    }

    private OpenStage Input(PlanNode node, ImmutableHashSet<Column> used, Needs needs, int index = 0) =>
        Plan(node.Inputs[index], Liveness.UsedBelow(node, used), needs.OfInput(node, index));

    private OpenStage PlanScan(Scan scan, ImmutableHashSet<Column> used, Needs needs)
    {
        if (scan is { Table: not null, Row: not null })
        {
            return Plan(scan.ByField(), used, needs);
        }

        PlanLine[] lines =
            [new(null, scan, facts.IsStream(scan) ? "a sequence can be read by only one thread; its rows are handed on to parallel tasks" : null)];
        if (scan.Row is { } row)
        {
            var rows = Make(nameof(OperatorFactory.ScanRows), [scan.RowType], scan.Source, Stages.Count + 1, needs.Layout, needs.MayRecutFiles);
            return OpenStage.Of(rows, [row], lines);
        }

        return new OpenStage(OperatorFactory.ScanFields(scan), new ColumnInput([.. scan.Fields.Select(field => field.Column)]), lines);
    }

    /// <summary>Even with the optimizer off, an object that only groups columns is not built unless it is read.</summary>
    private OpenStage PlanProject(Project project, ImmutableHashSet<Column> used, Needs needs)
    {
        var kept = Liveness.KeptBindings(project, ref used, (binding, _) => binding.Value.MayFail());
        var open = Plan(project.Input, used, needs);
        var steps = kept.Select(binding => new LetStep(binding.Column, sortKeys.Contains(binding.Column) ? LoneRow.Around(binding.Value) : binding.Value));
        return kept.IsEmpty ? open : open.Then(new(null, project with { Bindings = kept }), steps);
    }

    private OpenStage PlanWholeRows(WholeRows node, ImmutableHashSet<Column> used, Needs needs)
    {
        var opens = node.Sources.Select((_, index) => Input(node, used, needs, index)).ToList();
        Operator[] inputs = [.. opens.Select((open, index) => open.Emit([node.Rows[index]], keepsPartitions: needs.OfInput(node, index).Layout))];
        var isNarrow = node.Kind == WholeRowsKind.Concat || (node.Kind == WholeRowsKind.Step && !node.Traits.HasFlag(StepTraits.Shuffles));
        int[] stages = [.. opens.Select(open => isNarrow ? Stages.Count + 1 : EndStage(open, node.Kind == WholeRowsKind.Step ? "shuffle" : InOrder))];
        var (type, inputTypes) = (node.Row.Type, inputs.Select(input => input.RowType).ToArray());
        var result = node.Kind switch
        {
            WholeRowsKind.Concat => Generic.Call<Operator>(typeof(Layouts), nameof(Layouts.Concat), [type], [inputs]),
            WholeRowsKind.Zip => Make(nameof(OperatorFactory.Zip), inputTypes, inputs, stages),
            WholeRowsKind.Chunk => Make(nameof(OperatorFactory.Chunk), inputTypes, inputs[0], stages[0], node.Argument),
            WholeRowsKind.DefaultIfEmpty => Make(nameof(OperatorFactory.DefaultIfEmpty), [type], inputs[0], stages[0], node.Argument),
            WholeRowsKind.Value => Make(nameof(OperatorFactory.Value), [type], node.Argument),
            _ => Make(nameof(OperatorFactory.Step), [type], node.Argument, new StepInputs(inputs, stages)),
        };
        return OpenStage.Of(result, [node.Row], isNarrow ? WithinOneStage(node, opens) : AfterStages(node, stages));
    }

    private static IEnumerable<PlanLine> AfterStages(WholeRows node, int[] stages) =>
        [.. stages.Select(PlanLine.Read), new(null, node, node.Kind is WholeRowsKind.Step or WholeRowsKind.Value ? null : OneThread)];

    private static IEnumerable<PlanLine> WithinOneStage(WholeRows node, List<OpenStage> inputs)
    {
        static IEnumerable<PlanLine> Branch(OpenStage input, int index) =>
            [new($"Input {index + 1}", Depth: 1), .. input.Lines.Select(line => line with { Depth = line.Depth + 2 })];
        return inputs is [var only] ? [.. only.Lines, new(null, node)] : [new(null, node), .. inputs.SelectMany(Branch)];
    }

    private OpenStage PlanReuse(Reuse reuse, Needs needs)
    {
        if (!shared.TryGetValue(reuse.Query, out var once))
        {
            shared[reuse.Query] = once = Whole(reuse.Query.Plan, "stored, for the stages that share it");
        }

        var stored = Generic.Call<Operator>(
            typeof(Layouts), nameof(Layouts.Shared), [once.Rows.RowType], once.Rows, once.Stage, once.Rows, needs.Demand == Demand.All);
        return OpenStage.Of(stored, [reuse.Row], PlanLine.Read(once.Stage));
    }
}
