using System.Diagnostics.CodeAnalysis;
using System.Linq.Expressions;

namespace RddLinq.Execution.Expressions;

/// <summary>A visitor that cannot overflow the stack.</summary>
internal abstract class GuardedVisitor : ExpressionVisitor
{
    [return: NotNullIfNotNull(nameof(node))]
    public sealed override Expression? Visit(Expression? node) =>
        node is null ? null
        : StackGuard.HasRoom ? VisitNode(node)
        : StackGuard.OnFreshStack((Visitor: this, Node: node), static call => call.Visitor.VisitNode(call.Node));

    protected virtual Expression VisitNode(Expression node) => base.Visit(node);
}
