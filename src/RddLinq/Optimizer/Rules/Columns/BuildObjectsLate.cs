using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Builds objects after a sort, top-k or Distinct instead of before, so that those hold plain values and dropped rows allocate
/// nothing. Building the object must only store columns, and the operator must not read it.
/// </summary>
internal sealed class BuildObjectsLate : NodeRule<UnaryNode>
{
    protected override PlanNode? Rewrite(UnaryNode node, RuleContext context)
    {
        if (node is not (Sort or Distinct) || node.Input is not Project project)
        {
            return null;
        }

        var early = project.BindingsBehind(
        [
            .. node.Expressions.SelectMany(Trees.Columns),
            .. project.Bindings.Where(binding => Members.FieldsOf(binding.Value) is not { } fields || !fields.Values.All(Parsing.LambdaBinder.IsTrivial))
            .Select(binding => binding.Column),
        ]);
        return early.Length == project.Bindings.Length ? null : new Project(
            node with { Input = Project.Over(project.Input, early) }, project.Bindings.RemoveRange(early));
    }
}
