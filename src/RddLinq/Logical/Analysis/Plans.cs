using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;

namespace RddLinq.Logical;

/// <summary>Walks and rebuilds plans of any depth. What does not change stays the same instance.</summary>
internal static class Plans
{
    private const int MaxNodesSearched = 64;

    /// <summary>The node and all below it, root first.</summary>
    public static IEnumerable<PlanNode> Nodes(this PlanNode root)
    {
        var pending = new Stack<PlanNode>([root]);
        while (pending.TryPop(out var node))
        {
            yield return node;
            foreach (var input in node.Inputs.Reverse())
            {
                pending.Push(input);
            }
        }
    }

    public static PlanNode MapInputs(this PlanNode node, Func<PlanNode, int, PlanNode> map)
    {
        if (!StackGuard.HasRoom)
        {
            return StackGuard.OnFreshStack(node, node => node.MapInputs(map));
        }

        var inputs = node.Inputs;
        var mapped = inputs.Select(map).ToImmutableArray();
        return inputs.SequenceEqual<PlanNode, PlanNode>(mapped, ReferenceEqualityComparer.Instance) ? node : node.WithInputs(mapped);
    }

    public static PlanNode BottomUp(this PlanNode node, Func<PlanNode, PlanNode?> rewrite) =>
        node.MapInputs((input, _) => input.BottomUp(rewrite)) is var rebuilt && rewrite(rebuilt) is { } rewritten ? rewritten : rebuilt;

    /// <summary>Rewrites each node knowing what is observed of it, and then the inputs of the result.</summary>
    public static PlanNode TopDown(this PlanNode node, Needs needs, Func<PlanNode, Needs, PlanNode?> rewrite)
    {
        node = rewrite(node, needs) ?? node;
        return node.MapInputs((input, index) => input.TopDown(needs.OfInput(node, index), rewrite));
    }

    /// <summary>Rewrites every expression of the plan as <see cref="Trees.Rewrite"/> does.</summary>
    public static PlanNode RewriteExpressions(this PlanNode root, Func<Expression, Expression?> replace) => root.BottomUp(node =>
    {
        var hasChanged = false;
        var rewritten = node.WithExpressions(expression =>
        {
            var result = expression.Rewrite(replace);
            hasChanged |= result != expression;
            return result;
        });
        return hasChanged ? rewritten : null;
    });

    /// <summary>The filters that are stacked on a node, from the top. A bound keeps thousands of them from taking quadratic time.</summary>
    public static List<Filter> FiltersOnTop(this PlanNode root) => [.. root.Nodes().TakeWhile(node => node is Filter).Take(MaxNodesSearched).Cast<Filter>()];

    /// <summary>Whether a key or a filter drops some pairs of an inner join, so that there may be no rows although every input has some.</summary>
    public static bool DropsPairs(this PlanNode root)
    {
        var isFiltered = false;
        for (var node = root; node is Filter or Project or Join; node = node.Inputs[0])
        {
            isFiltered |= node is Filter { Role: not FilterRole.Tentative };
            if (node is Join { Kind: JoinKind.Inner } join && (isFiltered || !join.Keys.IsEmpty))
            {
                return true;
            }
        }

        return false;
    }
}
