using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Parsing;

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

        var others = project.Bindings.Where(binding => !OnlyStoresColumns(binding.Value)).Select(binding => binding.Column);
        var early = project.BindingsBehind([.. node.Expressions.SelectMany(Trees.Columns), .. others]);
        return early.Length == project.Bindings.Length
            ? null
            : new Project(node with { Input = Project.Over(project.Input, early) }, project.Bindings.RemoveRange(early));
    }

    private static bool OnlyStoresColumns(Expression value) => Members.FieldsOf(value) is { } fields && fields.Values.All(LambdaBinder.IsTrivial);
}
