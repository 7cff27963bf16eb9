using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Tasks;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>A selector or sort key that cannot be moved past the operator that drops its row still runs, but its failure is <see cref="Postponed"/>.</summary>
internal sealed partial class Shortcuts
{
    private readonly HashSet<Column> attempted = [];

    private enum Passing
    {
        /// <summary>For the first or last row of a sort, LINQ computes a later key only where the earlier ones do not decide.</summary>
        ToAnEnd,

        /// <summary>LINQ also leaves out selectors, and all of a sort's keys if no row is left.</summary>
        ByPosition,

        /// <summary>It does not even compute the rows of a sort if no row is left.</summary>
        ByCount,

        /// <summary>The same, where the rows are copied to an array, for which LINQ sorts only if there are two.</summary>
        ByCountOfBuffer,
    }

    /// <summary>Reverse and OrderBy copy their input to an array, so a sort before them computes no key for a lone row.</summary>
    public PlanNode WithBufferedSorts(PlanNode plan) => keepsEvaluationOrder || sortKeys.Count == 0 ? plan : plan.BottomUp(node =>
        node is Sort or Positional { Kind: PositionalKind.Reverse } ? node.MapInputs((input, _) => Buffered(input, MaxDepth)) : null);

    private static Expression Either(Expression? first, Expression second) => first is null ? second : Expression.Coalesce(first, second);

    /// <summary>Gives the failure of a row to the rows after it that the earlier keys tie with it: nobody can say how those are ordered.</summary>
    private static (PlanNode Plan, Expression Failure) Spread(PlanNode sorted, Expression failure, IReadOnlyList<SortKey> earlier)
    {
        var own = Tuples.Pack([failure, .. earlier.Select(key => key.Value)]);
        var state = new Column(own.Type, "failed");
        var held = Tuples.Items(state, earlier.Count + 1);
        var isTied = earlier.Select((key, i) =>
        {
            var comparer = (key.Comparer ?? Expression.Property(null, typeof(Comparer<>).MakeGenericType(key.Value.Type), nameof(Comparer<>.Default)))
                .As(typeof(IComparer<>).MakeGenericType(key.Value.Type));
            return (Expression)Expression.Equal(comparer.Call(nameof(IComparer<>.Compare), held[i + 1], key.Value), Expression.Constant(0));
        }).Aggregate(held[0].IsNotNull(), Expression.AndAlso);
        return (new Positional(sorted, PositionalKind.Running, Expression.Condition(isTied, state, own), state), held[0]);
    }

    /// <summary>Holds the first row's failure back until there is a second row.</summary>
    private static (PlanNode Plan, Expression Failure) UnlessAlone(PlanNode rows, Expression failure)
    {
        var state = new Column(Tuples.TypeOf([failure.Type, typeof(long)]), "failed");
        var (earlier, count) = (Tuples.Item(state, 0, 2), Tuples.Item(state, 1, 2));
        var running = new Positional(rows, PositionalKind.Running, Tuples.Pack([Expression.Coalesce(earlier, failure), Expression.Increment(count)]), state);
        return (running, Expression.Condition(Expression.GreaterThan(count, One), earlier, Postponed.None));
    }

    private PlanNode Buffered(PlanNode plan, int depth) => depth == 0 ? plan : plan switch
    {
        Sort sort when Postpone(sort, Passing.ByCountOfBuffer, depth: 0) is (var postponed, { } failure) => new Filter(postponed, Failure.Check(failure)),
        WholeRows { Kind: WholeRowsKind.Concat or WholeRowsKind.DefaultIfEmpty } => plan.MapInputs((input, _) => Buffered(input, depth - 1)),
        Project key when sortKeys.ContainsKey(key.Bindings[0].Column) => plan.MapInputs((input, _) => Buffered(input, depth - 1)),
        _ => plan,
    };

    /// <summary>Applies an operator that drops rows, so that only the rows that stay can fail.</summary>
    private PlanNode PassOver(PlanNode plan, Passing passing, Func<PlanNode, PlanNode> apply) => UnderProjections(plan, rows =>
        Postpone(rows, passing, MaxDepth) is (var postponed, { } failure) ? new Filter(apply(postponed), Failure.Check(failure)) : apply(rows));

    /// <returns>The same rows, and each one's failure; that is null if the plan is unchanged.</returns>
    private (PlanNode Plan, Expression? Failure) Postpone(PlanNode plan, Passing passing, int depth)
    {
        switch (depth == 0 || keepsEvaluationOrder ? null : plan)
        {
            case Project project:
                var (input, failure) = Postpone(project.Input, passing, depth - 1);
                return failure is null && passing == Passing.ToAnEnd ? (plan, null) : Attempt(project, input, failure);
            case Filter check when Postponed.IsCheck(check):
                (input, failure) = Postpone(check.Input, passing, depth - 1);
                return (input, Either(failure, ((MethodCallExpression)check.Predicate).Arguments[0]));
            case Positional { Kind: PositionalKind.Reverse } when passing == Passing.ByPosition:
                return (plan, null);
            case Positional positional when IsSlice(plan) || positional.Kind is PositionalKind.Reverse or PositionalKind.Running:
                (input, failure) = Postpone(
                    positional.Input, passing == Passing.ByCount && positional.Kind == PositionalKind.Reverse ? Passing.ByCountOfBuffer : passing, depth - 1);
                return (failure is null ? plan : positional with { Input = input }, failure);
            case WholeRows { Kind: WholeRowsKind.Concat or WholeRowsKind.DefaultIfEmpty } whole:
                // ElementAt passes over a whole input if it can count it.
                var counts = passing == Passing.ByPosition && whole.Kind == WholeRowsKind.Concat;
                return Postpone(
                    whole, [.. whole.Sources.Select(source => Postpone(source, counts && HasKnownCount(source) ? Passing.ByCount : passing, depth - 1))]);
            case Reuse use when OwnCopy(use, ifArranged: passing == Passing.ToAnEnd) is { } own
                && Postpone(own, passing, depth - 1) is { Failure: not null } postponed:
                return postponed;
            case Sort sort:
                return Postpone(sort, passing, depth - 1);
            default:
                return (plan, null);
        }
    }

    private static (PlanNode Plan, Expression? Failure) Postpone(WholeRows whole, List<(PlanNode Plan, Expression? Failure)> inputs)
    {
        if (inputs.TrueForAll(input => input.Failure is null))
        {
            return (whole, null);
        }

        var pair = new Column(Tuples.TypeOf([whole.Row.Type, Postponed.None.Type]), "attempt");
        var paired = new WholeRows(
            whole.Kind,
            [.. inputs.Select(input => input.Plan)],
            [.. whole.Rows.Zip(inputs, (row, input) => Tuples.Pack([row, input.Failure ?? Postponed.None]))],
            pair,
            whole.Argument is null ? null : Tuples.Pack([whole.Argument.As(whole.Row.Type), Postponed.None]));
        return (new Project(paired, [new Binding(whole.Row, Tuples.Item(pair, 0, 2))]), Tuples.Item(pair, 1, 2));
    }

    private (PlanNode Plan, Expression? Failure) Postpone(Sort sort, Passing passing, int depth)
    {
        var (keys, rows) = KeysOf(sort);
        var laterKeys = keys.Where(key => sortKeys[key.Bindings[0].Column] > 0)
            .SelectMany(key => key.Bindings).Where(binding => !attempted.Contains(binding.Column));
        if (passing == Passing.ToAnEnd
            && laterKeys.All(binding => !binding.Value.MayFail()
                || new Definitions(facts, sort).IsSafe(binding.Value, keys.Peek().Expressions.Where(value => value != binding.Value))))
        {
            return (sort, null);
        }

        var (input, failure) = passing >= Passing.ByCount ? Postpone(rows, Passing.ByCountOfBuffer, depth) : (rows, null);
        var ofRow = failure;
        var failures = new SortedDictionary<int, Expression>(failure is null ? [] : new Dictionary<int, Expression> { [0] = failure });
        foreach (var key in keys)
        {
            var (index, before) = (sortKeys[key.Bindings[0].Column], failure);
            (input, failure) = Attempt(key, input, failure);
            NoteSortKey((Project)input, index);
            if (failure != before)
            {
                failures[index] = failure!;
            }
        }

        if (passing == Passing.ByCountOfBuffer && failure != ofRow)
        {
            (input, failure) = UnlessAlone(input, failure!);
            failures = new() { [0] = Either(ofRow, failure) };
        }

        // A row that failed comes first among those that it ties with.
        SortKey[] FailedFirst(SortKey key, int i) => failures.TryGetValue(i, out var failed) ? [new(failed.IsNotNull(), Descending: true), key] : [key];
        PlanNode plan = new Sort(input, [.. sort.Keys.SelectMany(FailedFirst)]);
        Expression? any = null;
        foreach (var (index, failed) in failures)
        {
            (plan, var spread) = Spread(plan, failed, sort.Keys[..index]);
            any = Either(any, spread);
        }

        return any is null ? (sort, null) : (plan, any);
    }

    /// <param name="failure">The row's failure so far. A row that has one holds defaults, so nothing is safe to compute from it.</param>
    private (PlanNode Plan, Expression? Failure) Attempt(Project project, PlanNode input, Expression? failure)
    {
        var bindings = new List<Binding>();
        foreach (var binding in project.Bindings)
        {
            if (attempted.Contains(binding.Column) || !binding.Value.MayFail() || (failure is null && new Definitions(facts, project).IsSafe(binding.Value)))
            {
                bindings.Add(binding);
                continue;
            }

            var attempt = Postponed.Attempt(binding.Value.As(binding.Column.Type), failure);
            var pair = new Column(attempt.Type, "attempt");
            attempted.Add(pair);
            bindings.AddRange(new Binding(pair, attempt), new Binding(binding.Column, Tuples.Item(pair, 0, 2)));
            failure = Tuples.Item(pair, 1, 2);
        }

        return (failure is null ? project with { Input = input } : new Project(input, [.. bindings]), failure);
    }
}
