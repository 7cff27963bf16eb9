using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>Keeps only the best rows while reading, when a Take directly follows a sort, or follows a Skip after one.</summary>
internal sealed class SortLimitToTopK : NodeRule<Positional>
{
    protected override PlanNode? Rewrite(Positional take, RuleContext context) => take switch
    {
        { Kind: PositionalKind.Take, Input: Sort { Limit: null } sort } => sort with { Limit = take.Argument },
        { Kind: PositionalKind.Take, Input: Positional { Kind: PositionalKind.Skip, Input: Sort { Limit: null } sort } skip } =>
            skip with { Input = sort with { Limit = Counts.Through(skip.Argument!, take.Argument!) } },
        _ => null,
    };
}
