using RddLinq.Logical;

namespace RddLinq.Optimizer;

/// <summary>A rewrite that keeps a plan's rows and their order. Users switch it off by its class's name.</summary>
internal abstract class Rule
{
    public string Name => GetType().Name;

    /// <returns>The same instance if the rule does not apply.</returns>
    public abstract PlanNode Apply(PlanNode plan, RuleContext context);
}

/// <summary>A rule that looks at one node and what is below it.</summary>
internal abstract class NodeRule<TNode> : Rule
    where TNode : PlanNode
{
    public sealed override PlanNode Apply(PlanNode plan, RuleContext context) => plan.BottomUp(node => node is TNode match ? Rewrite(match, context) : null);

    /// <returns>Null if the rule does not apply.</returns>
    protected abstract PlanNode? Rewrite(TNode node, RuleContext context);
}
