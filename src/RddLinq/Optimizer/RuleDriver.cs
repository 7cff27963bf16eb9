using System.Collections.Immutable;
using RddLinq.Logical;
using RddLinq.Optimizer.Rules;

namespace RddLinq.Optimizer;

/// <summary>A rule that changed a plan.</summary>
internal sealed record RuleFiring(string Rule, PlanNode Before, PlanNode After);

/// <summary>Runs the rules in phases, each until nothing changes.</summary>
internal static class RuleDriver
{
    /// <summary>Every plan on the way is correct, so a phase that has not settled by then just ends.</summary>
    private const int MaxPasses = 64;

    private static readonly ImmutableArray<ImmutableArray<Rule>> Phases =
    [
        [
            new SplitConjunctions(), new ScanByField(), new DissolveObjects(), new CorrelatedSubqueryToJoin(), new NestedLoopToJoin(),
            new FlattenGroupJoin(), new PartialAggregation(), new EvaluateOnce(), new PruneColumns(),
            new PushFilterThroughProject(), new PushFilterThroughSort(), new PushFilterThroughGroup(), new PushFilterIntoJoin(),
        ],
        [new SortLimitToTopK(), new DropUnobservedSort(), new CountDistinctInTwoSteps(), new PruneColumns()],
        [new OrderJoins()],
        [new RestoreOrderLate(), new DropUnobservedSort(), new PruneColumns()],
        [new ReadMembersEarly()],
        [new FuseProjections(), new BuildObjectsLate(), new PushFilterIntoScan()],
        [new FuseFilters()],
    ];

    public static ImmutableSortedSet<string> RuleNames { get; } = [.. Phases.SelectMany(phase => phase).Select(rule => rule.Name)];

    /// <param name="firings">Receives each change, if the caller wants to show them.</param>
    public static Result Optimize(Result root, Facts facts, SlotCounter slots, IReadOnlySet<string> disabled, List<RuleFiring>? firings)
    {
        PlanNode plan = root;
        foreach (var phase in Phases)
        {
            PlanNode? before = null;
            for (var pass = 0; pass < MaxPasses && !ReferenceEquals(before, plan); pass++)
            {
                before = plan;
                var context = new RuleContext(facts, slots, plan);
                foreach (var rule in phase.Where(rule => !disabled.Contains(rule.Name)))
                {
                    var rewritten = rule.Apply(plan, context);
                    if (!ReferenceEquals(rewritten, plan))
                    {
                        Check(rule, root, rewritten);
                        firings?.Add(new RuleFiring(rule.Name, plan, rewritten));
                        context = new RuleContext(facts, slots, plan = rewritten);
                    }
                }
            }
        }

        return (Result)plan;
    }

    private static void Check(Rule rule, Result original, PlanNode rewritten)
    {
        if (rewritten is not Result result || result.Row.Type != original.Row.Type || !result.Provides(result.Row))
        {
            throw new InvalidOperationException(
                $"The optimizer rule {rule.Name} produced an invalid plan. Please report it; adding its name to RddOptions.DisabledRules avoids it.");
        }
    }
}
