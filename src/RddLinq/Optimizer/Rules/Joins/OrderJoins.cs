using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Rearranges a tree of inner joins, each time joining the two inputs that give the fewest rows and building on the smaller,
/// and restores LINQ's order by numbering the inputs. The new tree must be clearly cheaper, its keys and filters safe for any
/// row, and each input either read in full by LINQ too or safe to read in full.
/// </summary>
internal sealed class OrderJoins : Rule
{
    /// <summary>Costs, relative to probing with one row.</summary>
    private const double BuildCost = 4, SortCost = 2, NotWorthIt = 2048;

    /// <summary>Estimates are rough, so the joins as written must cost this many times more.</summary>
    private const double Margin = 1.2;

    public override PlanNode Apply(PlanNode plan, RuleContext context)
    {
        var estimates = new Estimates(context.Facts);
        var settled = new HashSet<PlanNode>(ReferenceEqualityComparer.Instance);
        return plan.TopDown(Needs.Everything, (node, needs) =>
        {
            if (node is not Join { Kind: JoinKind.Inner, IsArranged: false } join || needs.Layout || settled.Contains(node))
            {
                return null;
            }

            var graph = new JoinGraph(join, context);
            settled.UnionWith(graph.Joins);
            return Cost(graph.Joins, estimates) < NotWorthIt ? null : Rearrange(graph, needs, estimates, context.Definitions);
        });
    }

    private static double Cost(List<Join> joins, Estimates estimates) =>
        joins.Sum(join => estimates.Rows(join.Left) + (BuildCost * estimates.Rows(join.Right)) + estimates.Rows(join));

    private static PlanNode? Rearrange(JoinGraph graph, Needs needs, Estimates estimates, Definitions definitions)
    {
        // Where the first input may not be read to its end, it goes on streaming, and only the others are arranged.
        var keepsStreaming = needs.Demand != Demand.All
            && !(definitions.IsSafeToDrain(graph.Inputs[0]) && graph.Keys.TrueForAll(key => definitions.IsSafe(key.Left)));
        if ((!graph.TriesEveryPair && (keepsStreaming || needs.Demand == Demand.Prefix)) || (graph.Inputs.Count == 2 && keepsStreaming))
        {
            return null;
        }

        var numbered = graph.Inputs.Skip(keepsStreaming ? 1 : 0).Select(input => new Number(input, new Column(typeof(long), "position"))).ToList();
        var (keys, checks) = graph.KeysForAnyOrder();
        var arrangement = new JoinArrangement(graph, keys, estimates);
        var tree = arrangement.Greedy([.. numbered]);
        var restoring = needs.Order == OrderNeed.Exact ? estimates.Rows(tree) * (needs.Demand == Demand.All ? 1 : SortCost) : 0;
        tree = new Sort(tree, [.. numbered.Select(input => new SortKey(input.Position))], RestoresOrder: true);
        tree = keepsStreaming ? arrangement.Apply(arrangement.Pair(graph.Inputs[0], tree)) : tree;
        var isCheaper = (Cost(arrangement.Joins, estimates) + restoring) * Margin <= Cost(graph.Joins, estimates);
        return isCheaper && graph.CanMoveKeys(needs) && !graph.MayFailWhereLinqDoesNotRead(needs)
            ? checks.Aggregate(tree, (input, check) => new Filter(input, check, FilterRole.Confirming))
            : null;
    }
}
