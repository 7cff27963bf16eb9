using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Computes once what a lambda would compute for every row with the same result, such as <c>prices.Average()</c> or
/// <c>start.AddDays(30)</c>. It must run no user code and give an immutable value; it is still not computed until a row needs it.
/// </summary>
internal sealed class EvaluateOnce : Rule
{
    public override PlanNode Apply(PlanNode plan, RuleContext context) => plan.RewriteExpressions(node =>
        node is MethodCallExpression && KeyTypes.IsPlain(node.Type) && !node.Has(part => part is Column) && node.FreeVariables().Count == 0 && !node.IsOpaque()
            ? new Subquery(null, Expression.Lambda(node), context.Slots.Next())
            : null);
}
