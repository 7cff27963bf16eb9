using System.Linq.Expressions;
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
    private const int MaxInputs = 24;

    /// <summary>Costs, relative to probing with one row.</summary>
    private const double BuildCost = 4, SortCost = 2, NotWorthIt = 2048;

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

            var graph = new Graph(join, context, estimates);
            settled.UnionWith(graph.Joins);
            return graph.Rearrange(needs);
        });
    }

    private sealed class Graph
    {
        private readonly RuleContext context;
        private readonly Estimates estimates;
        private readonly List<PlanNode> inputs = [];
        private readonly List<JoinKey> keys = [];
        private readonly List<Filter> filters = [];

        public Graph(Join root, RuleContext context, Estimates estimates)
        {
            (this.context, this.estimates) = (context, estimates);
            Take(root);
        }

        public List<Join> Joins { get; } = [];

        public PlanNode? Rearrange(Needs needs)
        {
            var asWritten = Cost(Joins);
            if (asWritten < NotWorthIt)
            {
                return null;
            }

            // Where the first input may not be read to its end, it goes on streaming, and only the others are arranged.
            var triesEveryPair = Joins.Exists(join => join.Keys.IsEmpty);
            var keepsStreaming = needs.Demand != Demand.All
                && !(context.Definitions.IsSafeToDrain(inputs[0]) && keys.TrueForAll(key => context.Definitions.IsSafe(key.Left)));
            if ((!triesEveryPair && (keepsStreaming || needs.Demand == Demand.Prefix)) || (inputs.Count == 2 && keepsStreaming))
            {
                return null;
            }

            var numbered = inputs.Skip(keepsStreaming ? 1 : 0).Select(input => new Number(input, new Column(typeof(long), "position"))).ToList();
            var arrangement = new Arrangement(this);
            var tree = arrangement.Greedy([.. numbered]);
            var restoring = needs.Order == OrderNeed.Exact ? estimates.Rows(tree) * (needs.Demand == Demand.All ? 1 : SortCost) : 0;
            tree = new Sort(tree, [.. numbered.Select(input => new SortKey(input.Position))], RestoresOrder: true);
            tree = keepsStreaming ? arrangement.Apply(arrangement.Pair(inputs[0], tree)) : tree;
            return (Cost(arrangement.Joins) + restoring) * 1.2 > asWritten
                || (inputs.Count > 2 && !keys.TrueForAll(key => CanMove(key, triesEveryPair))) || MayFailWhereLinqDoesNotRead(needs)
                ? null
                : tree;
        }

        /// <summary>A key of nested loops that throws only for a null row was taken from a filter that LINQ shows every row.</summary>
        private bool CanMove(JoinKey key, bool triesEveryPair) => key.Comparer is null && new[] { key.Left, key.Right }.All(side =>
            context.Definitions.IsSafe(side)
                || (triesEveryPair && Joins.TrueForAll(join => join.Searches) && context.Definitions.ToleratingNullRows(side) is not null));

        /// <summary>
        /// LINQ's Join reads its inner input only once an outer row has come, which joins before it may never give. Nested loops reach
        /// every input, but read no further than their consumer does.
        /// </summary>
        private bool MayFailWhereLinqDoesNotRead(Needs needs)
        {
            var stopsEarly = needs.Demand == Demand.Prefix || (needs.Demand == Demand.Stream && !Joins.Exists(join => join.Keys.IsEmpty));
            var alwaysRead = stopsEarly && Joins.Exists(join => join.Searches) ? 1 : Joins.TrueForAll(join => join.Searches) ? inputs.Count : 2;
            return !inputs.Skip(alwaysRead).All(context.Definitions.CannotFail);
        }

        private double Cost(List<Join> joins) => joins.Sum(join => estimates.Rows(join.Left) + (BuildCost * estimates.Rows(join.Right)) + estimates.Rows(join));

        private void Take(Join join)
        {
            Joins.Add(join);
            keys.AddRange(join.Keys);
            foreach (var side in join.Inputs)
            {
                var above = side.Nodes().TakeWhile(node => node is Filter).Take(64).Cast<Filter>().ToList();
                if ((above.Count == 0 ? side : above[^1].Input) is Join { Kind: JoinKind.Inner } nested && Joins.Count < MaxInputs
                    && above.TrueForAll(filter => filter.Role == FilterRole.Tentative || context.Definitions.IsSafe(filter.Predicate)))
                {
                    filters.AddRange(above);
                    Take(nested);
                }
                else
                {
                    inputs.Add(side);
                }
            }
        }

        /// <summary>Two tables that share a column with a third, much smaller one are related many to many, not by a key.</summary>
        private bool Multiplies(Join join) => !join.Keys.IsEmpty && join.Keys.All(key => keys.Exists(other => other != key && other != key.Swapped
            && new[] { (other.Left, other.Right), (other.Right, other.Left) }.Any(link =>
                (ShapeWriter.AreSame(link.Item1, key.Left) || ShapeWriter.AreSame(link.Item1, key.Right))
                && inputs.Find(input => input.Provides(link.Item2)) is { } third
                && estimates.KeyValues(third, third, [new JoinKey(link.Item2, link.Item2)]) * 8 < estimates.KeyValues(join.Left, join.Right, [key]))));

        private static Expression AsTest(JoinKey key)
        {
            var equal = Expression.Call(
                Generic.Method(typeof(Execution.Keys.Hashes), nameof(Execution.Keys.Hashes.EqualBy), key.Left.Type),
                key.Left,
                key.Right,
                key.Comparer ?? Expression.Constant(null, typeof(IEqualityComparer<>).MakeGenericType(key.Left.Type)));
            return key.SkipsNull ? Expression.AndAlso(key.Left.IsNotNull(), equal) : equal;
        }

        /// <summary>A new tree being built, with the keys and filters that have no place in it yet.</summary>
        private sealed class Arrangement(Graph graph)
        {
            private readonly List<JoinKey> unusedKeys = [.. graph.keys];
            private readonly List<Filter> unusedFilters = [.. graph.filters];

            public List<Join> Joins { get; } = [];

            public PlanNode Greedy(List<PlanNode> parts)
            {
                var estimates = graph.estimates;
                while (parts.Count > 1)
                {
                    var best = parts.SelectMany((first, i) =>
                        parts.Skip(i + 1).Select(second => estimates.Rows(second) > estimates.Rows(first) ? Pair(second, first) : Pair(first, second)))
                        .MinBy(join => (join.Keys.IsEmpty, estimates.Rows(join) * (graph.Multiplies(join) ? 1000 : 1)))!;
                    var position = parts.FindIndex(part => ReferenceEquals(part, best.Left) || ReferenceEquals(part, best.Right));
                    parts.RemoveAll(part => ReferenceEquals(part, best.Left) || ReferenceEquals(part, best.Right));
                    parts.Insert(position, Apply(best));
                }

                return parts[0];
            }

            public Join Pair(PlanNode left, PlanNode right) => new(
                left, right, JoinKind.Inner,
                [.. unusedKeys.Select(key => left.Provides(key.Left) && right.Provides(key.Right) ? key : key.Swapped)
                    .Where(key => left.Provides(key.Left) && right.Provides(key.Right))])
            { IsArranged = true };

            /// <summary>The join, under the filters that it makes possible.</summary>
            public PlanNode Apply(Join join)
            {
                Joins.Add(join);
                unusedKeys.RemoveAll(key => join.Keys.Contains(key) || join.Keys.Contains(key.Swapped));

                // A key that reads both of these inputs on one side can now only be checked as a filter.
                PlanNode joined = join;
                foreach (var key in unusedKeys.FindAll(key => join.Provides(key.Left) && join.Provides(key.Right)))
                {
                    unusedKeys.Remove(key);
                    joined = new Filter(joined, AsTest(key));
                }

                foreach (var filter in unusedFilters.FindAll(filter => join.Provides(filter.Predicate)))
                {
                    unusedFilters.RemoveAll(other => ReferenceEquals(other, filter));
                    joined = filter with { Input = joined };
                }

                return joined;
            }
        }
    }
}
