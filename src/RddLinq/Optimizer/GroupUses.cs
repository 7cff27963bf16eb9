using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer;

/// <summary>The columns of a plan that stand for one <see cref="Group"/>'s elements, and where they are read.</summary>
internal sealed class GroupUses
{
    private readonly HashSet<Expression> aliases;
    private readonly PlanNode plan;

    private GroupUses(HashSet<Expression> aliases, PlanNode plan) => (this.aliases, this.plan) = (aliases, plan);

    public static GroupUses Of(Group group, RuleContext context)
    {
        var uses = new GroupUses([group.Elements], context.Plan);
        foreach (var binding in context.Plan.Nodes().Reverse().OfType<Project>().SelectMany(project => project.Bindings))
        {
            if (uses.IsAlias(binding.Value))
            {
                uses.aliases.Add(binding.Column);
            }
        }

        return uses;
    }

    public bool IsAlias(Expression value) =>
        aliases.Contains(value = value.WithoutUpcasts()) || (GroupJoins.Unwrap(value) is { } elements && IsAlias(elements));

    /// <summary>How often the elements are read, other than to define an alias.</summary>
    public int CountReads()
    {
        var count = 0;
        foreach (var expression in plan.Nodes().SelectMany(node => WithoutAliases(node)?.Expressions ?? []))
        {
            expression.Walk(node => count += aliases.Contains(node) ? 1 : 0);
        }

        return count;
    }

    /// <returns>Null if nothing is left of the node.</returns>
    public PlanNode? WithoutAliases(PlanNode node) =>
        node is not Project project || !project.Bindings.Any(binding => aliases.Contains(binding.Column)) ? node
        : project.Bindings.RemoveAll(binding => aliases.Contains(binding.Column)) is { IsEmpty: false } rest ? project with { Bindings = rest }
        : null;
}
