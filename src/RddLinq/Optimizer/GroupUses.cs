using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer;

/// <summary>The columns of a plan that stand for one <see cref="Group"/>'s elements, and where they are read.</summary>
internal sealed class GroupUses
{
    private readonly HashSet<Expression> aliases;
    private readonly Column elements;
    private readonly PlanNode plan;

    private GroupUses(Column elements, PlanNode plan) => (aliases, this.elements, this.plan) = ([elements], elements, plan);

    public static GroupUses Of(Group group, RuleContext context)
    {
        var uses = new GroupUses(group.Elements, context.Plan);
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
        aliases.Contains(value = value.WithoutUpcasts()) || (GroupJoins.Unwrap(value) is { } wrapped && IsAlias(wrapped));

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

    /// <summary>Whether one group may be read again and again: inside a lambda, or after a join or SelectMany has repeated its row.</summary>
    public bool AreReadRepeatedly(PlanNode root)
    {
        bool Reads(Expression expression) => expression.Has(aliases.Contains);
        bool Repeats(PlanNode node) => node is Join or Expand && node.Output.Contains(elements);
        return root.Nodes().Any(node => node.Expressions.Where(Reads).Any(expression =>
            node is Join || expression.Has(part => part is LambdaExpression && Reads(part)) || node.Nodes().Skip(1).Any(Repeats)));
    }

    /// <returns>Null if nothing is left of the node.</returns>
    public PlanNode? WithoutAliases(PlanNode node) =>
        node is not Project project || !project.Bindings.Any(binding => aliases.Contains(binding.Column)) ? node
        : project.Bindings.RemoveAll(binding => aliases.Contains(binding.Column)) is { IsEmpty: false } rest ? project with { Bindings = rest }
        : null;
}
