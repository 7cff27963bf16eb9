using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using Remotion.Linq.Parsing.Structure;
using Remotion.Linq.Parsing.Structure.IntermediateModel;

namespace RddLinq.Parsing;

internal enum ArgumentRole
{
    Query,
    Lambda,
    Value,
}

/// <summary>A call to a LINQ operator, whose arguments are found by their parameters' names, so one piece of code serves all overloads.</summary>
internal sealed class OperatorCall(MethodCallExpression call)
{
    private static readonly ConditionalWeakTable<MethodInfo, ArgumentRole[]> Roles = [];

    private readonly ParameterInfo[] parameters = call.Method.GetParameters();

    public MethodCallExpression Expression => call;

    public string Name => call.Method.Name;

    /// <summary>Roles follow the method's definition, so a row that is itself a query or a lambda is still a value.</summary>
    public static ArgumentRole[] RolesOf(MethodInfo method) => Roles.GetValue(method, static method =>
        [.. (method.IsGenericMethod ? method.GetGenericMethodDefinition() : method).GetParameters().Select(parameter =>
            parameter.ParameterType.IsGenericParameter ? ArgumentRole.Value
            : typeof(System.Collections.IEnumerable).IsAssignableFrom(parameter.ParameterType) ? ArgumentRole.Query
            : typeof(LambdaExpression).IsAssignableFrom(parameter.ParameterType) ? ArgumentRole.Lambda
            : ArgumentRole.Value)]);

    /// <summary>The argument, or null if this overload has none of that name or it is a null comparer.</summary>
    public Expression? Argument(string name) =>
        Array.FindIndex(parameters, parameter => parameter.Name == name) is >= 0 and var index
            && !(name.EndsWith("omparer", StringComparison.Ordinal) && call.Arguments[index] is ConstantExpression { Value: null })
            ? call.Arguments[index]
            : null;

    public LambdaExpression? Lambda(string name) =>
        Argument(name) is var argument && argument is UnaryExpression { NodeType: ExpressionType.Quote } quote
            ? quote.Operand as LambdaExpression
            : argument as LambdaExpression;

    /// <summary>The equality comparer, unless it is the default one.</summary>
    public Expression? EqualityComparer =>
        (Argument("comparer") ?? Argument("keyComparer")) is { } comparer
            && !(comparer is ConstantExpression { Value: var value } && ReferenceEquals(value, StringComparer.Ordinal))
            ? comparer
            : null;
}

/// <summary>
/// Splits a chain of calls with re-linq's node parser. Its QueryModel is never built, because that inlines selectors and
/// evaluates parts of lambdas, which changes results.
/// </summary>
internal static class ChainParser
{
    private static readonly MethodCallExpressionParser Parser = new(new NodeTypes());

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
