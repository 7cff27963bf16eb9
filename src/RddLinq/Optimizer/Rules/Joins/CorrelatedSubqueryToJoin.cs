using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Turns a search of another collection for each row into a join. Any, All and Contains become a join that marks the row; anything
/// else reads the row's matches from a GroupJoin. The collection must not depend on the row, and the search must equate
/// something of the row with something of the item. Both are computed for all rows, so they must be safe, or be what LINQ would
/// have computed first.
/// </summary>
internal sealed class CorrelatedSubqueryToJoin : NodeRule<UnaryNode>
{
    /// <summary>Searching this few items is quicker than hashing.</summary>
    private const int FewItems = 16;

    private static readonly HashSet<string> Searches =
        ["Where", "Any", "All", "Count", "LongCount", "First", "FirstOrDefault", "Last", "LastOrDefault", "Single", "SingleOrDefault"];

    protected override PlanNode? Rewrite(UnaryNode node, RuleContext context)
    {
        if (node is not (Filter { Role: FilterRole.Ordinary } or Project or Expand or Aggregate or Group))
        {
            return null;
        }

        foreach (var (index, expression) in node.Expressions.Index())
        {
            // A later binding may read an earlier one, which must then exist below the join.
            var (input, rest) = node is Project project ? (Project.Over(project.Input, project.Bindings[..index]), project with { Bindings = project.Bindings[index..] }) : (node.Input, node);
            if (Find(expression, isAlwaysEvaluated: node is not Aggregate, input, context) is var (found, replacement, join))
            {
                return (rest with { Input = join }).WithExpressions(value => value.Replace(found, replacement));
            }
        }

        return null;
    }

    private static (Expression Found, Expression Replacement, Join Join)? Find(Expression expression, bool isAlwaysEvaluated, PlanNode input, RuleContext context)
    {
        (Expression, Expression, Join)? result = null;
        Expression? Visit(Expression node, bool isAlways)
        {
            if (result is not null || node is LambdaExpression)
            {
                return node;
            }

            if (node is MethodCallExpression && CallChain.Of(node) is { Calls.Count: > 0, Source: Slot or Subquery } chain && node.FreeVariables().Count == 0 && input.Provides(node)
                && Search.Of(chain, context) is { } search && search.ToJoin(input, isAlways, context) is var (replacement, join))
            {
                result = (node, replacement.As(node.Type), join);
                return node;
            }

            return node.AlwaysEvaluatedPart() is { } part ? node.RewriteChildren(child => child.Rewrite(inner => Visit(inner, isAlways && child == part))) : null;
        }

        expression.Rewrite(node => Visit(node, isAlwaysEvaluated));
        return result;
    }

    /// <summary>The leading conditions of a chain, over a plan for its collection.</summary>
    /// <param name="Used">How many calls the conditions replace in full.</param>
    /// <param name="Terminal">The call after those, if its predicate is among the conditions or it only asks whether.</param>
    private sealed record Search(CallChain Chain, Rows Inner, List<Expression> Conditions, int Used, OperatorCall? Terminal, JoinKey? Sought)
    {
        private bool AsksWhether => Terminal?.Name is nameof(Enumerable.Any) or nameof(Enumerable.All) or nameof(Enumerable.Contains);

        public static Search? Of(CallChain chain, RuleContext context)
        {
            if (InnerCollections.AsPlan(chain.Source, context.Facts) is not { } inner)
            {
                return null;
            }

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
                var offered = next == last ? item.As(last.Expression.Method.GetGenericArguments()[0]) : Bind(next.Lambda("selector")!).As(next.Lambda("selector")!.ReturnType);
                var isWorthIt = inner.Plan is not Scan { Source: var slot } scan || chain.Source != slot
                    || ((chain.Calls.Count > 1 || !context.Facts.HasOwnContains(scan)) && context.Facts.EstimatedRows(scan) is null or > FewItems);
                return isWorthIt && inner.Plan.Provides(offered) && !offered.IsOpaque() && !sought.IsOpaque() && offered.Type.IsAssignableFrom(sought.Type)
                    ? new Search(chain, inner, conditions, used, last, new JoinKey(sought.As(offered.Type), offered))
                    : null;
            }

            var isTerminal = next is not null && Searches.Contains(next.Name) && (next.Lambda("predicate") is not null || next.Name == nameof(Enumerable.Any));
            if (isTerminal && next!.Lambda("predicate") is { } predicate)
            {
                conditions.AddRange(next.Name == nameof(Enumerable.All) ? Bind(predicate).Operands(ExpressionType.OrElse).Select(Negated) : Bind(predicate).Conjuncts());
            }

            return new Search(chain, inner, conditions, used, isTerminal ? next : null, null);
        }

        public (Expression Replacement, Join Join)? ToJoin(PlanNode outer, bool isAlwaysEvaluated, RuleContext context)
        {
            var definitions = new Definitions(context.Facts, outer, Inner.Plan);
            var (inner, keys, residual) = (Inner.Plan, ImmutableArray<JoinKey>.Empty, new List<Expression>());
            bool IsOuter(Expression side) => side.Columns().Count > 0 && outer.Provides(side);
            bool IsInner(Expression side) => side.Columns().Count > 0 && Inner.Plan.Provides(side);

            // LINQ evaluates the first condition for every item, unless it can stop at a match; and for every row that it reaches.
            var readsEveryItem = !AsksWhether && !Chain.Calls.Exists(call => call.Name is "Any" or "All" or "First" or "FirstOrDefault" or "Take" or "TakeWhile" or "Contains");
            var evaluated = new List<Expression>();
            bool TryKey(JoinKey key, bool isFirst)
            {
                if (!definitions.IsSafe(key.Left, evaluated) && !(isFirst && isAlwaysEvaluated && outer.Provides(key.Left)))
                {
                    return false;
                }

                if (!(isFirst && readsEveryItem) && !definitions.IsSafe(key.Right, evaluated))
                {
                    // A null item cannot match; whether LINQ would have reached it and thrown is not reproduced.
                    if (!definitions.IsSafe(key.Right, [.. evaluated, Dereference(Inner.Row)]))
                    {
                        return false;
                    }

                    inner = new Filter(inner, Inner.Row.IsNotNull());
                }

                keys = keys.Add(key);
                evaluated.AddRange([key.Left, key.Right]);
                return true;
            }

            foreach (var condition in Conditions)
            {
                var isFirst = keys.IsEmpty && residual.Count == 0;
                if (Inner.Plan.Provides(condition) && (definitions.IsSafe(condition, evaluated) || (isFirst && readsEveryItem && !condition.IsOpaque()) || Effects.TestedNotNull(condition) is Column))
                {
                    inner = new Filter(inner, condition);
                    evaluated.AddRange(Effects.TestedNotNull(condition) is { } tested ? [Dereference(tested)] : []);
                }
                else if (Equalities.AsKey(condition, IsOuter, IsInner) is not { } key || !TryKey(key, isFirst) || KeyTypes.IsFloatingPoint(key.Left.Type))
                {
                    residual.Add(condition);
                }
            }

            if ((Sought is not null && !TryKey(Sought, keys.IsEmpty && residual.Count == 0)) || keys.IsEmpty)
            {
                return null;
            }

            var test = residual.Count == 0 ? null : residual.Aggregate(Expression.AndAlso);
            if (AsksWhether)
            {
                var found = new Column(typeof(bool), "found");
                return test is not null && !isAlwaysEvaluated && !definitions.IsSafe(test, evaluated)
                    ? null
                    : (Terminal!.Name == nameof(Enumerable.All) ? Expression.Not(found) : found, new Join(outer, inner, JoinKind.Mark, keys, found, test));
            }

            var (join, matches) = GroupJoins.Create(outer, inner, keys, Inner.Row);
            return (Remainder(matches, test), join);
        }

        private static Expression Negated(Expression test) => test switch
        {
            BinaryExpression { NodeType: ExpressionType.NotEqual } unequal when KeyTypes.IsPlain(unequal.Left.Type) && test.Type == typeof(bool) => Expression.Equal(unequal.Left, unequal.Right),
            UnaryExpression { NodeType: ExpressionType.Not, Method: null } not => not.Operand,
            _ => Expression.Not(test),
        };

        /// <summary>An expression whose evaluation shows that a value is not null.</summary>
        private static Expression Dereference(Expression value) =>
            value.Type.IsValueType ? Expression.Empty() : Expression.Call(value, nameof(GetType), null);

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
            var call = Terminal.Expression.Update(null, Terminal.Expression.Arguments.Select((argument, i) => i == 0 ? matches : argument is LambdaExpression ? always! : argument));
            return Chain.Rebuild(call, Used + 1);
        }
    }
}
