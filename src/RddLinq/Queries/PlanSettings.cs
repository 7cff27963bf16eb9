using RddLinq.Logical;

namespace RddLinq.Queries;

/// <summary>Everything besides a query's shape that its plan depends on.</summary>
/// <param name="DisabledRules">Their names, sorted and joined by commas.</param>
internal sealed record PlanSettings(bool Optimize, string DisabledRules, bool CollideHashes, Needs Needs)
{
    /// <summary>The plan counts the rows that each operator gives.</summary>
    public bool CountsRows { get; init; }
}
