using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>Makes neighbouring projections one. Their columns are computed in the same order, so it is always valid.</summary>
internal sealed class FuseProjections : NodeRule<Project>
{
    /// <summary>A loop is cut between nodes, so none may grow without bound.</summary>
    private const int MaxBindings = 64;

    protected override PlanNode? Rewrite(Project project, RuleContext context) =>
        project.Input is Project first && first.Bindings.Length + project.Bindings.Length <= MaxBindings
            ? new Project(first.Input, first.Bindings.AddRange(project.Bindings))
            : null;
}
