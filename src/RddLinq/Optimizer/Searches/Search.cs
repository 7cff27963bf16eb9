using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Optimizer.Rules;
using RddLinq.Parsing;

namespace RddLinq.Optimizer;

/// <summary>The leading conditions of a chain, over a plan for its collection.</summary>
/// <param name="Used">How many calls the conditions replace in full.</param>
/// <param name="Terminal">The call after those, if its predicate is among the conditions or it only asks whether.</param>
/// <param name="Sought">The value that Contains looks for, with what the items offer.</param>
internal sealed record Search(CallChain Chain, Rows Inner, List<Expression> Conditions, int Used, OperatorCall? Terminal, JoinKey? Sought)
{
    /// <summary>Searching this few items is quicker than hashing.</summary>
    private const int FewItems = 16;

    private static readonly HashSet<string> Searches =
        ["Where", "Any", "All", "Count", "LongCount", "First", "FirstOrDefault", "Last", "LastOrDefault", "Single", "SingleOrDefault"];

    private static readonly HashSet<string> ReadEverything = ["OrderBy", "OrderByDescending", "Order", "OrderDescending", "GroupBy", "ToArray", "ToList"];

    public bool AsksWhether => Terminal?.Name is nameof(Enumerable.Any) or nameof(Enumerable.All) or nameof(Enumerable.Contains);

    /// <summary>Only the first item that meets the conditions is looked at.</summary>
    public bool TakesFirst =>
        (Terminal ?? Chain.Calls.Skip(Used).SkipWhile(CallChain.IsPlainSelect).FirstOrDefault())
        is { Name: nameof(Enumerable.First) or nameof(Enumerable.FirstOrDefault) or nameof(Enumerable.Any) } first
            && (first == Terminal || first.Lambda("predicate") is null);

    public static Search? Of(CallChain chain, RuleContext context)
    {
        if (InnerCollections.AsPlan(chain.Source, context.Facts) is not { } inner)
        {
            return null;
        }

        (chain, inner) = WithoutPreparation(chain, context) ?? WithoutLeadingSelects(chain, inner);
        var conditions = new List<Expression>();
        var (item, used) = (inner.Row, 0);
        Expression Bind(LambdaExpression lambda)
        {
            (item.WithoutUpcasts() as Column)?.Name ??= lambda.Parameters[0].Name;
            return DissolveObjects.Forward(CallChain.Bind(lambda, item), new Definitions(context.Facts, inner.Plan));
        }

        for (; used < chain.Calls.Count && CallChain.IsPlainWhere(chain.Calls[used]); used++)
        {
            conditions.AddRange(Bind(chain.Calls[used].Lambda("predicate")!).Conjuncts());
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
            return isWorthIt && KeyTypes.CanBeHashed(offered.Type) && inner.Plan.Provides(offered) && !offered.IsOpaque() && !sought.IsOpaque()
                && offered.Type.IsAssignableFrom(sought.Type)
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

    /// <summary>A Zip or SequenceEqual ends with its other input, and LINQ searches a list from its end for the last match.</summary>
    public bool MayStopEarly(Facts facts) => Chain.Calls.TakeWhile(call => !ReadEverything.Contains(call.Name)).Any(call =>
        OperatorCall.EarlyExits.Contains(call.Name) || call.Name is nameof(Enumerable.Zip) or nameof(Enumerable.SequenceEqual)
        || (call.Name is nameof(Enumerable.Last) or nameof(Enumerable.LastOrDefault) && Inner.Plan.Nodes().OfType<Scan>().Any(facts.IsInMemory)));

    /// <summary>The chain over the row's matches, without its conditions if the join has checked them all.</summary>
    public Expression Remainder(Expression matches, Expression? test)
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

    /// <summary>Only where a condition then reads the items in order. LINQ's other operators take shortcuts through a sort.</summary>
    private static (CallChain Chain, Rows Inner)? WithoutPreparation(CallChain chain, RuleContext context) =>
        InnerCollections.Prepared(chain, context) is var (rest, inner)
        && !chain.Calls.SkipLast(rest.Calls.Count).All(call => CallChain.IsPlainWhere(call) || CallChain.IsPlainSelect(call))
        && rest.Calls is [var next, ..] && Searches.Contains(next.Name) && next.Lambda("predicate") is not null
        && next.Name is not (nameof(Enumerable.Last) or nameof(Enumerable.LastOrDefault))
            ? (rest, inner)
            : null;

    /// <summary>Makes the calls that reshape the items, before anything relates them to the row, part of the collection's plan.</summary>
    private static (CallChain Chain, Rows Inner) WithoutLeadingSelects(CallChain chain, Rows inner)
    {
        var leading = chain.Calls.TakeWhile(call => (CallChain.IsPlainWhere(call) || CallChain.IsPlainSelect(call))
            && call.Expression.Arguments[1] is LambdaExpression lambda && lambda.Columns().Count == 0 && !lambda.IsOpaque()
            && (KeyTypes.IsPlain(lambda.ReturnType) || lambda.Body is MemberExpression || LambdaBinder.IsTransparent(lambda.Body))
            && !Identities.MayBeNew(lambda.Body)).ToList();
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

    private static Expression Negated(Expression test) => test switch
    {
        BinaryExpression { NodeType: ExpressionType.NotEqual } unequal when KeyTypes.IsPlain(unequal.Left.Type) && test.Type == typeof(bool) =>
            Expression.Equal(unequal.Left, unequal.Right),
        UnaryExpression { NodeType: ExpressionType.Not, Method: null } not => not.Operand,
        _ => Expression.Not(test),
    };
}
