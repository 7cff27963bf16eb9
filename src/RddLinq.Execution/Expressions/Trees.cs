using System.Linq.Expressions;

namespace RddLinq.Execution.Expressions;

/// <summary>Searches and rewrites expression trees.</summary>
internal static class Trees
{
    /// <summary>Rewrites from the root down. A node for which <paramref name="replace"/> answers is not entered.</summary>
    public static Expression Rewrite(this Expression tree, Func<Expression, Expression?> replace) => new Rewriter(replace).Visit(tree);

    /// <summary>Rewrites a node's children, but not the node itself.</summary>
    public static Expression RewriteChildren(this Expression tree, Func<Expression, Expression?> replace) =>
        new Rewriter(replace).VisitChildrenOf(tree);

    public static Expression Replace(this Expression tree, Expression old, Expression replacement) =>
        tree.Rewrite(node => node == old ? replacement : null);

    public static void Walk(this Expression tree, Action<Expression> visit) => tree.Rewrite(node =>
    {
        visit(node);
        return null;
    });

    public static bool Has(this Expression tree, Func<Expression, bool> test)
    {
        var found = false;
        tree.Rewrite(node => (found = found || test(node)) ? node : null);
        return found;
    }

    /// <summary>The distinct nodes of one class, in order of appearance.</summary>
    public static List<TNode> Find<TNode>(this Expression tree)
        where TNode : Expression
    {
        var found = new List<TNode>();
        var seen = new HashSet<TNode>();
        tree.Walk(node =>
        {
            if (node is TNode match && seen.Add(match))
            {
                found.Add(match);
            }
        });
        return found;
    }

    public static List<Column> Columns(this Expression tree) => tree.Find<Column>();

    /// <summary>The parameters and variables that the tree uses but does not declare.</summary>
    public static List<ParameterExpression> FreeVariables(this Expression tree)
    {
        var declared = new HashSet<ParameterExpression>();
        tree.Walk(node => declared.UnionWith(node switch
        {
            LambdaExpression lambda => lambda.Parameters,
            BlockExpression block => block.Variables,
            TryExpression attempt => attempt.Handlers.Select(handler => handler.Variable).OfType<ParameterExpression>(),
            _ => [],
        }));
        return tree.Find<ParameterExpression>().FindAll(variable => !declared.Contains(variable));
    }

    /// <summary>Gives the value exactly this static type, which a lambda's body need not have.</summary>
    public static Expression As(this Expression value, Type type) => value.Type == type ? value : Expression.Convert(value, type);

    public static Expression Member(this Expression value, string name) => Expression.PropertyOrField(value, name);

    public static Expression Call(this Expression receiver, string method, params Expression[] arguments) =>
        Expression.Call(receiver, receiver.Type.GetMethod(method)!, arguments);

    public static bool CanBeNull(this Type type) => !type.IsValueType || Nullable.GetUnderlyingType(type) is not null;

    public static Expression IsNotNull(this Expression value) =>
        !value.Type.IsValueType ? Expression.ReferenceNotEqual(value, Expression.Constant(null, value.Type))
        : value.Type.CanBeNull() ? value.Member(nameof(Nullable<>.HasValue))
        : Expression.Constant(true);

    private sealed class Rewriter(Func<Expression, Expression?> replace) : GuardedVisitor
    {
        public Expression VisitChildrenOf(Expression node) => base.VisitNode(node);

        protected override Expression VisitNode(Expression node) => replace(node) ?? base.VisitNode(node);
    }
}
