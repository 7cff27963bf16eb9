using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>
/// LINQ to Objects answers Skip, First, Last, Count, Any and Contains without running every lambda for every row. What it does not
/// run must not throw here either, so each of these reshapes the plan under it, with or without the optimizer.
/// </summary>
/// <param name="keepsEvaluationOrder">The lambdas share a variable, so the plan stays as it was written.</param>
internal sealed partial class Shortcuts(Facts facts, bool keepsEvaluationOrder)
{
    /// <summary>How many operators a shortcut is followed through, which keeps long chains from taking quadratic time.</summary>
    private const int MaxDepth = 64;

    private static readonly Expression Zero = Expression.Constant(0L), One = Expression.Constant(1L);

    /// <summary>The columns that exist only for a sort, with the index of the key that each serves.</summary>
    private readonly Dictionary<Column, int> sortKeys = [];

    private readonly HashSet<Column> groupResults = [];
    private readonly HashSet<Column> plainDistincts = [];
    private readonly Dictionary<Column, Func<Rows>> ownCopies = [];

    public void NoteSortKey(Project key, int index) => key.Bindings.ToList().ForEach(binding => sortKeys[binding.Column] = index);

    public void NoteGroupResult(Project result) => groupResults.Add(result.Bindings[0].Column);

    /// <summary>It compares whole rows by their own equality, so it drops no row that a search could tell from those that stay.</summary>
    public void NotePlain(Distinct distinct) => plainDistincts.Add(distinct.Keys[0].Column);

    /// <param name="lower">Makes a plan of the same query for this use alone.</param>
    public void NoteShared(Reuse use, Func<Rows> lower) => ownCopies[use.Row] = lower;

    /// <summary>Take, Skip, TakeLast or SkipLast. Skipping no rows is no operator at all, so later shortcuts go through it.</summary>
    public PlanNode Slice(PlanNode plan, PositionalKind kind, Expression count) => kind switch
    {
        PositionalKind.Take => UnderProjections(plan, rows => new Positional(rows, kind, Counts.AsLong(count))),
        PositionalKind.Skip or PositionalKind.SkipLast when facts.IsPositive(count) == false => plan,
        PositionalKind.Skip when facts.IsPositive(count) == true && StackGuard.HasRoom
            && plan is WholeRows whole && PastFirstRow(whole, count) is { } rest => rest,
        PositionalKind.Skip => PassOver(plan, Passing.ByPosition, rows => Skip(rows, Counts.AsLong(count), MaxDepth)),
        _ => FromEnd(plan, rows => new Positional(rows, kind, Counts.AsLong(count))),
    };

    /// <summary>Applies an operator that counts from the end. Where LINQ knows the count and no row is left, it reads none.</summary>
    public PlanNode FromEnd(PlanNode plan, Func<PlanNode, PlanNode> apply) =>
        HasKnownCount(plan) ? PassOver(plan, Passing.ByCount, apply) : UnderProjections(plan, apply);

    public PlanNode First(PlanNode plan) => PassOver(FromStart(plan, MaxDepth), Passing.ToAnEnd, rows => new Positional(rows, PositionalKind.Take, One));

    public PlanNode Last(PlanNode plan) => Backwards(plan, isFiltered: false, MaxDepth) is { } backwards
        ? PassOver(backwards, Passing.ToAnEnd, rows => new Positional(rows, PositionalKind.Take, One))
        : PassOver(plan, plan.Nodes().Take(MaxDepth).Any(node => node is Reuse || IsSlice(node)) ? Passing.ByPosition : Passing.ToAnEnd, rows =>
            new Positional(rows, PositionalKind.TakeLast, One));

    /// <summary>The predicate of Last, which LINQ tests before it computes a row's sort keys.</summary>
    public PlanNode BeforeSort(PlanNode plan, Expression predicate)
    {
        if (plan is Reuse { Query.Plan.Input: Sort } use && OwnCopy(use) is { Bindings: [var row] } own)
        {
            return own with { Input = BeforeSort(own.Input, predicate.Replace(use.Row, row.Value)) };
        }

        if (plan is not Sort sort || keepsEvaluationOrder)
        {
            return new Filter(plan, predicate);
        }

        var (keys, input) = KeysOf(sort);
        return sort with { Input = keys.Aggregate((PlanNode)new Filter(input, predicate), (rows, key) => key with { Input = rows }) };
    }

    /// <summary>A plan with as many rows, whose columns nothing may read.</summary>
    public PlanNode ForCount(PlanNode plan) => Counted(plan, dropsSelectors: false, MaxDepth);

    /// <summary>A plan that has a row if this one has, whose columns nothing may read.</summary>
    public PlanNode ForAny(PlanNode plan) => Counted(FromStart(plan, MaxDepth), dropsSelectors: true, MaxDepth);

    /// <summary>A plan with the same values, in whatever order and however often.</summary>
    public PlanNode ForContains(PlanNode plan, int depth = MaxDepth) => depth == 0 || keepsEvaluationOrder ? plan : plan switch
    {
        Reuse use when OwnCopy(use, ifArranged: true) is { } own && ForContains(own.Input, depth - 1) is var rows && !ReferenceEquals(rows, own.Input) =>
            own with { Input = rows },
        Sort sort => ForContains(KeysOf(sort).Input, depth - 1),
        Positional { Kind: PositionalKind.Reverse } reversed => ForContains(reversed.Input, depth - 1),
        Distinct distinct when plainDistincts.Contains(distinct.Keys[0].Column) => ForContains(distinct.Input, depth - 1),
        WholeRows { Kind: WholeRowsKind.DefaultIfEmpty } => plan.MapInputs((input, _) => ForContains(input, depth - 1)),

        // LINQ looks at appended rows first.
        WholeRows { Kind: WholeRowsKind.Concat } concat when concat.Sources.Zip(concat.Rows)
            .OrderBy(part => part.First is not WholeRows { Kind: WholeRowsKind.Value }) is var parts =>
            concat with { Sources = [.. parts.Select(part => ForContains(part.First, depth - 1))], Rows = [.. parts.Select(part => part.Second)] },
        _ => plan,
    };

    /// <summary>A Skip past the end of a Take leaves nothing, and LINQ then reads nothing.</summary>
    private static Positional Skip(PlanNode rows, Expression count, int depth) => rows is Positional { Kind: PositionalKind.Take } take && depth > 0
        ? take with { Input = Skip(take.Input, count, depth - 1), Argument = Expression.Subtract(take.Argument!, Counts.AtLeastZero(count)) }
        : new Positional(rows, PositionalKind.Skip, count);

    private static bool IsSlice(PlanNode node) =>
        node is Positional { Kind: PositionalKind.Take or PositionalKind.Skip or PositionalKind.TakeLast or PositionalKind.SkipLast };

    /// <summary>An RDD operator's function runs for every row, as Spark runs it.</summary>
    private static bool IsMap(Project project) => project.Bindings is [{ Value: InvocationExpression { Expression: Slot } }];

    /// <summary>A Skip of some rows passes over a default or a prepended row, and goes on to the query behind it.</summary>
    private Project? PastFirstRow(WholeRows whole, Expression count) => whole switch
    {
        { Kind: WholeRowsKind.DefaultIfEmpty } => new(Slice(whole.Sources[0], PositionalKind.Skip, count), [new Binding(whole.Row, whole.Rows[0])]),
        { Kind: WholeRowsKind.Concat, Sources: [WholeRows { Kind: WholeRowsKind.Value }, var rest] } =>
            new(Slice(rest, PositionalKind.Skip, Expression.Subtract(count, Expression.Constant(1))), [new Binding(whole.Row, whole.Rows[1])]),
        _ => null,
    };

    /// <summary>Puts an operator that drops rows under the projections, so that they run only for the rows that stay.</summary>
    private PlanNode UnderProjections(PlanNode plan, Func<PlanNode, PlanNode> apply)
    {
        var lifted = new Stack<PlanNode>();
        for (; (plan is Project || Postponed.IsCheck(plan)) && !keepsEvaluationOrder; plan = plan.Inputs[0])
        {
            lifted.Push(plan);
        }

        return lifted.Aggregate(apply(plan), (input, node) => node.WithInputs([input]));
    }

    /// <summary>The shared query as a plan of this use's own, if a shortcut could pass a failure in it; otherwise null.</summary>
    /// <param name="ifArranged">The shortcut passes nothing unless the rows are sorted, sliced or concatenated.</param>
    private Project? OwnCopy(Reuse use, bool ifArranged = false) =>
        Sharing.FallibleEnd(use.Query.Plan.Input, facts).Exists(node => !ifArranged || node is Sort or Positional or WholeRows)
            && ownCopies[use.Row]() is var (plan, row)
            ? new Project(plan, [new Binding(use.Row, row)])
            : null;

    /// <returns>The projections that compute the keys, first to last, and what is under them.</returns>
    private (Stack<Project> Keys, PlanNode Input) KeysOf(Sort sort)
    {
        var (keys, input) = (new Stack<Project>(), sort.Input);
        for (; input is Project key && sortKeys.ContainsKey(key.Bindings[0].Column); input = key.Input)
        {
            keys.Push(key);
        }

        return (keys, input);
    }

    /// <summary>Whether LINQ could count the rows without computing them.</summary>
    private bool HasKnownCount(PlanNode plan) => plan.Nodes().Take(MaxDepth).All(node => node switch
    {
        Scan scan => !facts.IsStream(scan) && scan.Table is null,
        Reuse use => Sharing.FallibleEnd(use.Query.Plan.Input, facts).Count > 0 && HasKnownCount(use.Query.Plan.Input),
        Project or Sort or Positional { Kind: PositionalKind.Take or PositionalKind.Skip or PositionalKind.Reverse or PositionalKind.Running } => true,
        WholeRows { Kind: WholeRowsKind.Concat or WholeRowsKind.DefaultIfEmpty or WholeRowsKind.Value } => true,
        _ => Postponed.IsCheck(node),
    });

    private PlanNode Counted(PlanNode plan, bool dropsSelectors, int depth) => depth == 0 || keepsEvaluationOrder ? plan : plan switch
    {
        Reuse use when OwnCopy(use, ifArranged: !dropsSelectors) is { } own => Counted(own.Input, dropsSelectors, depth - 1),
        Sort sort => Counted(KeysOf(sort).Input, dropsSelectors, depth - 1),
        Project project when dropsSelectors || groupResults.Contains(project.Bindings[0].Column) => Counted(project.Input, dropsSelectors, depth),
        _ when plan is Positional { Kind: PositionalKind.Reverse or PositionalKind.Running } || Postponed.IsCheck(plan) =>
            Counted(plan.Inputs[0], dropsSelectors, depth - 1),
        _ when IsSlice(plan) => plan.MapInputs((input, _) => Counted(input, dropsSelectors, depth - 1)),
        WholeRows { Kind: WholeRowsKind.Concat or WholeRowsKind.DefaultIfEmpty } whole => new WholeRows(
            whole.Kind,
            [.. whole.Sources.Select(input => Counted(input, dropsSelectors || (whole.Kind == WholeRowsKind.Concat && IsCountedUnread(input)), depth - 1))],
            [.. whole.Rows.Select(_ => Zero)],
            new Column(Zero.Type),
            whole.Argument is null ? null : Zero),
        _ => plan,
    };

    private bool IsCountedUnread(PlanNode input) => HasKnownCount(input) && !input.Nodes().OfType<Project>().Any(IsMap);

    /// <summary>A plan with the same first row.</summary>
    private PlanNode FromStart(PlanNode plan, int depth) => depth == 0 || keepsEvaluationOrder ? plan : plan switch
    {
        Reuse use when OwnCopy(use, ifArranged: true) is { } own => FromStart(own, depth - 1),
        Distinct distinct => FromStart(distinct.Input, depth - 1),
        Positional { Kind: PositionalKind.Reverse } reversed => Reversed(reversed.Input, isFiltered: false, depth - 1),
        Project or Positional { Kind: PositionalKind.Take } or WholeRows { Kind: WholeRowsKind.Concat or WholeRowsKind.DefaultIfEmpty } =>
            plan.MapInputs((input, _) => FromStart(input, depth - 1)),
        _ => plan,
    };

    private PlanNode Reversed(PlanNode plan, bool isFiltered, int depth) =>
        Backwards(plan, isFiltered, depth) ?? UnderProjections(plan, rows => new Positional(rows, PositionalKind.Reverse));

    /// <summary>A plan that starts with the last row, if that can be had without running a lambda on the earlier ones; otherwise null.</summary>
    /// <param name="isFiltered">A filter reads the plan, so all its rows must be right and not just the first.</param>
    private PlanNode? Backwards(PlanNode plan, bool isFiltered, int depth) => depth == 0 || keepsEvaluationOrder ? null : plan switch
    {
        Scan scan when facts.IsInMemory(scan) => new Positional(scan, PositionalKind.Reverse),
        Positional when isFiltered && plan.Nodes().Take(MaxDepth)
            .All(node => node is Positional { Kind: PositionalKind.Take or PositionalKind.Skip } || (node is Scan scan && facts.IsInMemory(scan))) =>
            new Positional(plan, PositionalKind.Reverse),
        Reuse use when OwnCopy(use) is { } own => Backwards(own, isFiltered, depth - 1),
        WholeRows { Kind: WholeRowsKind.Value } => plan,
        Positional { Kind: PositionalKind.Reverse } reversed => isFiltered ? Buffered(reversed.Input, depth) : FromStart(reversed.Input, depth - 1),
        Filter or Project => Backwards(plan.Inputs[0], isFiltered || plan is Filter, depth - 1) is { } input ? plan.WithInputs([input]) : null,
        WholeRows { Kind: WholeRowsKind.Concat or WholeRowsKind.DefaultIfEmpty } whole =>
            whole with { Sources = [.. whole.Sources.Reverse().Select(source => Reversed(source, isFiltered, depth - 1))], Rows = [.. whole.Rows.Reverse()] },
        _ => null,
    };
}
