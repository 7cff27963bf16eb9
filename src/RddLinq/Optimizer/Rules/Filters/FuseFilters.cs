using System.Linq.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>Joins neighbouring filters with <c>&amp;&amp;</c>, once they have found their places. Tentative filters stay apart.</summary>
internal sealed class FuseFilters : NodeRule<Filter>
{
    private const int MaxParts = 32;

    protected override PlanNode? Rewrite(Filter filter, RuleContext context) =>
        filter is { Role: not FilterRole.Tentative, Input: Filter { Role: not FilterRole.Tentative } first } && first.Predicate.Conjuncts().Count < MaxParts
            ? new Filter(first.Input, Expression.AndAlso(first.Predicate, filter.Predicate))
            : null;
}
