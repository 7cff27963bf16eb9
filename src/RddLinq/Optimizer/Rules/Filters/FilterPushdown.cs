using System.Linq.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Moves a filter under a node, passing the filters between them. There it sees rows that LINQ would not have shown it, so a
/// predicate that may throw stays where it is and only a tentative copy moves, and one that runs user code does not move at all.
/// </summary>
internal abstract class FilterPushdown<TNode> : NodeRule<Filter>
    where TNode : PlanNode
{
    /// <summary>Keeps a chain of thousands of filters from taking quadratic time.</summary>
    private const int MaxFiltersPassed = 64;

    /// <returns>What takes the node's place, or null if the filter cannot pass it.</returns>
    protected abstract PlanNode? Push(Move move, TNode node, RuleContext context);

    protected sealed override PlanNode? Rewrite(Filter filter, RuleContext context)
    {
        var passed = new Stack<Filter>();
        var below = filter.Input;
        for (; below is Filter earlier && passed.Count < MaxFiltersPassed; below = earlier.Input)
        {
            passed.Push(earlier);
        }

        if (below is not TNode node || filter.Role == FilterRole.Confirming
            || passed.Any(earlier => context.Definitions.Interfere(earlier.Predicate, filter.Predicate)))
        {
            return null;
        }

        var move = new Move(filter, passed.FirstOrDefault(earlier => earlier.Role != FilterRole.Tentative)?.Predicate, context);
        if (Push(move, node, context) is not { } replacement)
        {
            return null;
        }

        var rebuilt = passed.Aggregate(replacement, (input, earlier) => earlier with { Input = input });
        return move.Remaining is { } role ? new Filter(rebuilt, filter.Predicate, role) : rebuilt;
    }

    /// <summary>One filter on its way down.</summary>
    /// <param name="Earliest">The predicate that LINQ evaluates first on the node's rows, if it is not this one.</param>
    protected sealed record Move(Filter Filter, Expression? Earliest, RuleContext Context)
    {
        /// <summary>No filter before it drops a row that it would otherwise have seen.</summary>
        public bool IsFirst => Earliest is null;

        public Expression Predicate => Filter.Predicate;

        /// <summary>The role in which the filter must also stay where it was; null if it need not.</summary>
        public FilterRole? Remaining { get; set; }

        /// <summary>Puts the filter on rows that it would not all have seen.</summary>
        /// <param name="predicate">The predicate in terms of those rows.</param>
        /// <param name="evaluated">What is computed for all those rows anyway.</param>
        public Filter? Onto(PlanNode input, Expression predicate, IEnumerable<Expression>? evaluated = null)
        {
            if (Filter.Role == FilterRole.Tentative || Context.Definitions.IsSafe(predicate, evaluated))
            {
                return Filter with { Input = input, Predicate = predicate };
            }

            if (!predicate.CanRunTwice())
            {
                return null;
            }

            Remaining = FilterRole.Confirming;
            return new Filter(input, predicate, FilterRole.Tentative);
        }
    }
}
