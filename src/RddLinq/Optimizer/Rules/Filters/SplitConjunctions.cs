using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>Gives each part of <c>a &amp;&amp; b</c> a filter of its own, in the same order, so that each can move by itself. Always valid.</summary>
internal sealed class SplitConjunctions : NodeRule<Filter>
{
    protected override PlanNode? Rewrite(Filter filter, RuleContext context) =>
        filter.Role == FilterRole.Ordinary && filter.Predicate.Conjuncts() is { Count: > 1 } parts
            ? parts.Aggregate(filter.Input, (input, part) => new Filter(input, part))
            : null;
}
