using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Tasks;
using RddLinq.Logical;
using RddLinq.Optimizer.Rules;
using RddLinq.Parsing;

namespace RddLinq.Optimizer;

/// <summary>The leading conditions of a chain, over a plan for its collection.</summary>
/// <param name="Used">How many calls the conditions replace in full.</param>
/// <param name="Terminal">The call after those, if its predicate is among the conditions or it only asks whether.</param>
internal sealed record Search(CallChain Chain, Rows Inner, List<Expression> Conditions, int Used, OperatorCall? Terminal, JoinKey? Sought)
{
    /// <summary>Searching this few items is quicker than hashing.</summary>
    private const int FewItems = 16;

    private static readonly HashSet<string> Searches =
        ["Where", "Any", "All", "Count", "LongCount", "First", "FirstOrDefault", "Last", "LastOrDefault", "Single", "SingleOrDefault"];

    private static readonly HashSet<string> StopEarly =
        ["Any", "All", "Contains", "First", "FirstOrDefault", "ElementAt", "ElementAtOrDefault", "Take", "TakeWhile", "Zip", "SequenceEqual"];
    private static readonly HashSet<string> ReadEverything = ["OrderBy", "OrderByDescending", "Order", "OrderDescending", "GroupBy", "ToArray", "ToList"];

    private bool AsksWhether => Terminal?.Name is nameof(Enumerable.Any) or nameof(Enumerable.All) or nameof(Enumerable.Contains);

    /// <summary>Only the first item that meets the conditions is looked at.</summary>
    private bool TakesFirst =>
        (Terminal ?? Chain.Calls.Skip(Used).FirstOrDefault(call => !(call.Name == nameof(Enumerable.Select) && CallChain.HasPlainLambdas(call))))
        is { Name: nameof(Enumerable.First) or nameof(Enumerable.FirstOrDefault) or nameof(Enumerable.Any) } first
            && (first == Terminal || first.Lambda("predicate") is null);

    public static Search? Of(CallChain chain, RuleContext context)
    {
        if (InnerCollections.AsPlan(chain.Source, context.Facts) is not { } inner)
        {
            return null;
        }

        (chain, inner) = WithoutLeadingSelects(chain, inner);
        var conditions = new List<Expression>();
        var (item, used) = (inner.Row, 0);
        Expression Bind(LambdaExpression lambda)
        {
            (item.WithoutUpcasts() as Column)?.Name ??= lambda.Parameters[0].Name;
            return DissolveObjects.Forward(CallChain.Bind(lambda, item), new Definitions(context.Facts, inner.Plan));
        }

        for (; used < chain.Calls.Count && chain.Calls[used] is { Name: nameof(Enumerable.Where) } where && CallChain.HasPlainLambdas(where); used++)
        {
            conditions.AddRange(Bind(where.Lambda("predicate")!).Conjuncts());
        }

        var next = chain.Calls.ElementAtOrDefault(used) is { } call && CallChain.HasPlainLambdas(call) ? call : null;
        var last = chain.Calls[^1];
        if (last.Name == nameof(Enumerable.Contains) && last.Argument("comparer") is null && last.Argument("value") is { } sought && sought.Columns().Count > 0
            && (next == last || (next is { Name: nameof(Enumerable.Select) } && used == chain.Calls.Count - 2)))
        {
            var offered = next == last
                ? item.As(last.Expression.Method.GetGenericArguments()[0])
                : Bind(next.Lambda("selector")!).As(next.Lambda("selector")!.ReturnType);
            var isWorthIt = inner.Plan is not Scan { Source: var slot } scan || chain.Source != slot
                || ((chain.Calls.Count > 1 || !context.Facts.HasOwnContains(scan)) && context.Facts.EstimatedRows(scan) is null or > FewItems);
            return isWorthIt && inner.Plan.Provides(offered) && !offered.IsOpaque() && !sought.IsOpaque() && offered.Type.IsAssignableFrom(sought.Type)
                ? new Search(chain, inner, conditions, used, last, new JoinKey(sought.As(offered.Type), offered))
                : null;
        }

        var isTerminal = next is not null && Searches.Contains(next.Name) && (next.Lambda("predicate") is not null || next.Name == nameof(Enumerable.Any));
        if (isTerminal && next!.Lambda("predicate") is { } predicate)
        {
            conditions.AddRange(
                next.Name == nameof(Enumerable.All) ? Bind(predicate).Operands(ExpressionType.OrElse).Select(Negated) : Bind(predicate).Conjuncts());
        }

        return new Search(chain, inner, conditions, used, isTerminal ? next : null, null);
    }

    /// <param name="isAlwaysEvaluated">LINQ searches for every row of <paramref name="outer"/>.</param>
    public (Expression Replacement, Join Join)? ToJoin(PlanNode outer, bool isAlwaysEvaluated, RuleContext context)
    {
        var definitions = new Definitions(context.Facts, outer, Inner.Plan);
        var mayReadNothing = Chain.Calls.Exists(call =>
            call.Name is nameof(Enumerable.Take) or nameof(Enumerable.TakeLast) && context.Facts.IsPositive(call.Expression.Arguments[1]) != true);
        isAlwaysEvaluated &= !mayReadNothing;
        if (Divide(outer, isAlwaysEvaluated, definitions) is not var (inner, keys, test, isTestSafe))
        {
            return null;
        }

        var mayFail = !definitions.CannotFail(inner) || !keys.All(key => definitions.IsSafe(key.Right, NullTests(inner)));
        Expression value;
        Join join;
        if (AsksWhether || (TakesFirst && mayFail))
        {
            if (!isAlwaysEvaluated && !isTestSafe)
            {
                return null;
            }

            var found = new Column(typeof(bool), "found");
            join = new Join(outer, inner, AsksWhether ? JoinKind.Mark : JoinKind.Left, keys, found, test) { TakesFirst = !AsksWhether };
            value = AsksWhether ? Terminal!.Name == nameof(Enumerable.All) ? Expression.Not(found) : found
                : Remainder(
                    Expression.Condition(found, Expression.NewArrayInit(Inner.Row.Type, Inner.Row), Expression.NewArrayInit(Inner.Row.Type)), test: null);
        }
        else if (mayFail && (mayReadNothing || MayStopEarly(context.Facts)))
        {
            return null;
        }
        else
        {
            (join, var matches) = GroupJoins.Create(outer, inner, keys, Inner.Row);
            value = Remainder(matches, test);
        }

        join = join with { Searches = mayFail || !definitions.IsSafeToDrain(inner), Failure = mayFail && !isAlwaysEvaluated ? new Column(Postponed.None.Type, "failure") : null };
        return (join.Failure is null ? value
            : AsksWhether ? Expression.AndAlso(Failure.Check(join.Failure), value)
            : Expression.Condition(Failure.Check(join.Failure), value, Expression.Default(value.Type)), join);
    }

    /// <summary>Makes the calls that reshape the items, before anything relates them to the row, part of the collection's plan.</summary>
    private static (CallChain Chain, Rows Inner) WithoutLeadingSelects(CallChain chain, Rows inner)
    {
        var leading = chain.Calls.TakeWhile(call => call.Name is nameof(Enumerable.Where) or nameof(Enumerable.Select) && CallChain.HasPlainLambdas(call)
            && call.Expression.Arguments[1] is LambdaExpression lambda && lambda.Columns().Count == 0 && !lambda.IsOpaque()
            && (KeyTypes.IsPlain(lambda.ReturnType) || lambda.Body is MemberExpression || LambdaBinder.IsTransparent(lambda.Body))).ToList();
        var count = leading.FindLastIndex(call => call.Name == nameof(Enumerable.Select)) + 1;
        if (count == chain.Calls.Count || chain.Calls[count].Name == nameof(Enumerable.Contains))
        {
            return (chain, inner);
        }

        foreach (var call in leading.Take(count))
        {
            var lambda = (LambdaExpression)call.Expression.Arguments[1];
            var (value, item) = (CallChain.Bind(lambda, inner.Row).As(lambda.ReturnType), new Column(lambda.ReturnType));
            inner = call.Name == nameof(Enumerable.Where)
                ? inner with { Plan = new Filter(inner.Plan, value) }
                : new Rows(new Project(inner.Plan, [new Binding(item, value)]), item);
        }

        return (chain with { Calls = chain.Calls.RemoveRange(0, count) }, inner);
    }

    /// <summary>Expressions that show what the filters on top of a plan have found not to be null.</summary>
    private static IEnumerable<Expression> NullTests(PlanNode plan) =>
        plan.Nodes().TakeWhile(node => node is Filter)
            .Select(filter => Effects.TestedNotNull(((Filter)filter).Predicate)).OfType<Expression>().Select(Dereference);

    private static Expression Negated(Expression test) => test switch
    {
        BinaryExpression { NodeType: ExpressionType.NotEqual } unequal when KeyTypes.IsPlain(unequal.Left.Type) && test.Type == typeof(bool) =>
            Expression.Equal(unequal.Left, unequal.Right),
        UnaryExpression { NodeType: ExpressionType.Not, Method: null } not => not.Operand,
        _ => Expression.Not(test),
    };

    /// <summary>An expression whose evaluation shows that a value is not null.</summary>
    private static Expression Dereference(Expression value) =>
        value.Type.IsValueType ? Expression.Empty() : Expression.Call(value, nameof(GetType), null);

    /// <summary>LINQ searches a list from its end for the last match.</summary>
    private bool MayStopEarly(Facts facts) => Chain.Calls.TakeWhile(call => !ReadEverything.Contains(call.Name)).Any(call =>
        StopEarly.Contains(call.Name)
            || (call.Name is nameof(Enumerable.Last) or nameof(Enumerable.LastOrDefault) && Inner.Plan.Nodes().OfType<Scan>().Any(facts.IsInMemory)));

    /// <summary>Sorts the conditions into filters on the items, keys, and a test of each pair.</summary>
    /// <returns>Null if there is no key.</returns>
    private (PlanNode Inner, ImmutableArray<JoinKey> Keys, Expression? Test, bool IsTestSafe)? Divide(
        PlanNode outer, bool isAlwaysEvaluated, Definitions definitions)
    {
        var (inner, keys, residual) = (Inner.Plan, ImmutableArray<JoinKey>.Empty, new List<Expression>());
        bool IsOuter(Expression side) => side.Columns().Count > 0 && outer.Provides(side);
        bool IsInner(Expression side) => side.Columns().Count > 0 && Inner.Plan.Provides(side);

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

        foreach (var condition in Conditions)
        {
            var isFirst = keys.IsEmpty && residual.Count == 0;
            if (Inner.Plan.Provides(condition) && (definitions.IsSafe(condition, evaluated) || (isFirst && !condition.IsOpaque())))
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

        var test = residual.Count == 0 ? null : residual.Aggregate(Expression.AndAlso);
        return (Sought is not null && !TryKey(Sought, keys.IsEmpty && residual.Count == 0))
            || keys.IsEmpty ? null : (inner, keys, test, test is null || definitions.IsSafe(test, evaluated));
    }

    /// <summary>The chain over the row's matches, without its conditions if the join has checked them all.</summary>
    private Expression Remainder(Expression matches, Expression? test)
    {
        if (test is not null)
        {
            return Chain.Rebuild(matches, 0);
        }

        if (Terminal is null)
        {
            return Chain.Rebuild(matches, Used);
        }

        var always = Terminal.Lambda("predicate") is { } predicate ? Expression.Lambda(predicate.Type, Expression.Constant(true), predicate.Parameters) : null;
        var call = Terminal.Expression.Update(
            null, Terminal.Expression.Arguments.Select((argument, i) => i == 0 ? matches : argument is LambdaExpression ? always! : argument));
        return Chain.Rebuild(call, Used + 1);
    }
}
