using System.Linq.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>Keeps only the best rows while reading, when a Take directly follows a sort, or follows a Skip after one.</summary>
internal sealed class SortLimitToTopK : NodeRule<Positional>
{
    private const int MaxNodesBetween = 8;

    /// <summary>Above a Skip the Take stays, since it reads nothing if it is to take nothing.</summary>
    protected override PlanNode? Rewrite(Positional take, RuleContext context) =>
        take.Kind == PositionalKind.Take && Limited(take.Input, take.Argument!, MaxNodesBetween) is { } limited
            ? limited as Sort ?? take.WithInputs([limited])
            : null;

    private static PlanNode? Limited(PlanNode node, Expression count, int depth) => node switch
    {
        Sort { Limit: null } sort => sort with { Limit = count },
        Positional { Kind: PositionalKind.Skip or PositionalKind.Running } between when depth > 0 =>
            Limited(between.Input, between.Kind == PositionalKind.Skip ? Counts.Through(between.Argument!, count) : count, depth - 1) is { } input
                ? between with { Input = input }
                : null,
        _ => null,
    };
}
