using System.Linq.Expressions;
using System.Reflection;
using Remotion.Linq.Parsing.Structure;
using Remotion.Linq.Parsing.Structure.IntermediateModel;

namespace RddLinq.Parsing;

/// <summary>
/// Splits a chain of calls with re-linq's node parser. Its QueryModel is never built, because that inlines selectors and
/// evaluates parts of lambdas, which changes results.
/// </summary>
internal static class ChainParser
{
    private static readonly MethodCallExpressionParser Parser = new(new NodeTypes());

    /// <summary>What the first operator of a chain is applied to.</summary>
    public static Expression SourceOf(Expression query)
    {
        while (Parameterizer.IsOperator(query))
        {
            query = ((MethodCallExpression)query).Arguments[0];
        }

        return query;
    }

    /// <param name="startsChain">Ends the walk at an operator that is to be treated as the source.</param>
    /// <returns>The innermost source, and the operators from there outward.</returns>
    public static (Expression Source, List<OperatorCall> Operators) Parse(Expression query, Func<Expression, bool> startsChain)
    {
        var calls = new Stack<MethodCallExpression>();
        for (; Parameterizer.IsOperator(query) && (calls.Count == 0 || !startsChain(query)); query = calls.Peek().Arguments[0])
        {
            calls.Push((MethodCallExpression)query);
        }

        var operators = new List<OperatorCall>();
        IExpressionNode node = new MainSourceExpressionNode("source", query);
        foreach (var call in calls)
        {
            node = Parser.Parse("row", node, call.Arguments.Skip(1), call);
            operators.Add(((Node)node).Call);
        }

        return (query, operators);
    }

    private sealed class NodeTypes : INodeTypeProvider
    {
        /// <summary>False keeps re-linq from turning calls inside lambdas into subqueries of its own.</summary>
        public bool IsRegistered(MethodInfo method) => false;

        public Type GetNodeType(MethodInfo method) => typeof(Node);
    }

    /// <summary>re-linq needs a constructor with room for the longest argument list.</summary>
    private sealed class Node : MethodCallExpressionNodeBase
    {
        public Node(MethodCallExpressionParseInfo info, Expression? first, Expression? second, Expression? third, Expression? fourth, Expression? fifth)
            : base(info) => Call = new OperatorCall(info.ParsedExpression);

        public OperatorCall Call { get; }

        public override Expression Resolve(
            ParameterExpression inputParameter, Expression expressionToBeResolved, ClauseGenerationContext clauseGenerationContext) =>
            throw new NotSupportedException("No QueryModel is built.");

        protected override void ApplyNodeSpecificSemantics(Remotion.Linq.QueryModel queryModel, ClauseGenerationContext clauseGenerationContext) =>
            throw new NotSupportedException("No QueryModel is built.");
    }
}
