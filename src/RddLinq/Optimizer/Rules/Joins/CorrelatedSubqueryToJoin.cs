using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Turns a search of another collection for each row into a join. Any, All and Contains become a join that marks the row; anything
/// else reads the row's matches from a GroupJoin. The collection must not depend on the row, and the search must equate
/// something of the row with something of the item. Both are computed for all rows, so they must be safe, or be what LINQ would
/// have computed first.
/// </summary>
internal sealed class CorrelatedSubqueryToJoin : NodeRule<PlanNode>
{
    protected override PlanNode? Rewrite(PlanNode node, RuleContext context) => node switch
    {
        Filter { Role: FilterRole.Ordinary } or Project or Expand or Aggregate or Group => InExpressions((UnaryNode)node, context),

        // A search within a search ends up in the test of each pair.
        Join { Residual: { } test } outer when Find(test, isAlwaysEvaluated: false, outer.Right, context) is var (found, replacement, join) =>
            outer with { Right = join, Residual = test.Replace(found, replacement) },
        _ => null,
    };

    private static PlanNode? InExpressions(UnaryNode node, RuleContext context)
    {
        foreach (var (index, expression) in node.Expressions.Index())
        {
            // A later binding may read an earlier one, which must then exist below the join.
            var (input, rest) = node is Project project
                ? (Project.Over(project.Input, project.Bindings[..index]), project with { Bindings = project.Bindings[index..] })
                : (node.Input, node);
            if (Find(expression, isAlwaysEvaluated: node is not Aggregate, input, context) is var (found, replacement, join))
            {
                return (rest with { Input = join }).WithExpressions(value => value.Replace(found, replacement));
            }
        }

        return null;
    }

    private static (Expression Found, Expression Replacement, Join Join)? Find(
        Expression expression, bool isAlwaysEvaluated, PlanNode input, RuleContext context)
    {
        (Expression, Expression, Join)? result = null;
        Expression? Visit(Expression node, bool isAlways)
        {
            if (result is not null || node is LambdaExpression)
            {
                return node;
            }

            if (node is MethodCallExpression && CallChain.Of(node) is { Calls.Count: > 0, Source: Slot or Subquery } chain
                && node.FreeVariables().Count == 0 && input.Provides(node)
                && Search.Of(chain, context) is { } search)
            {
                // What rules a chain out rules out its beginning too, which is read only as the rest reads it.
                var joined = new SearchJoin(search, input, context.Facts).Create(isAlways);
                result = joined is var (replacement, join) ? (node, replacement.As(node.Type), join) : null;
                return node;
            }

            return node.AlwaysEvaluatedPart() is { } part
                ? node.RewriteChildren(child => child.Rewrite(inner => Visit(inner, isAlways && child == part)))
                : null;
        }

        expression.Rewrite(node => Visit(node, isAlwaysEvaluated));
        return result;
    }
}
