using RddLinq.Logical;

namespace RddLinq.Optimizer;

/// <summary>What a rule may consult.</summary>
internal sealed class RuleContext(Facts facts, SlotCounter slots, PlanNode plan)
{
    private Definitions? definitions;

    public Facts Facts => facts;

    public SlotCounter Slots => slots;

    /// <summary>The whole plan, as it was before this rule.</summary>
    public PlanNode Plan => plan;

    public Definitions Definitions => definitions ??= new Definitions(facts, plan);
}
