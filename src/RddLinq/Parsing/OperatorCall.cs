using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;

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

    /// <summary>The operators that may read only the start of their input.</summary>
    public static IReadOnlySet<string> EarlyExits { get; } =
        new HashSet<string> { "Take", "TakeWhile", "First", "FirstOrDefault", "ElementAt", "ElementAtOrDefault", "Any", "All", "Contains" };

    public MethodCallExpression Expression => call;

    public string Name => call.Method.Name;

    /// <summary>Roles follow the method's definition, so a row that is itself a query or a lambda is still a value.</summary>
    public static ArgumentRole[] RolesOf(MethodInfo method) => Roles.GetValue(method, static method =>
        [.. (method.IsGenericMethod ? method.GetGenericMethodDefinition() : method).GetParameters().Select(parameter =>
            parameter.ParameterType.IsGenericParameter ? ArgumentRole.Value
            : typeof(System.Collections.IEnumerable).IsAssignableFrom(parameter.ParameterType) ? ArgumentRole.Query
            : typeof(LambdaExpression).IsAssignableFrom(parameter.ParameterType) ? ArgumentRole.Lambda
            : ArgumentRole.Value)]);

    /// <summary>The type of the rows of the query that is this argument.</summary>
    public Type RowTypeOf(int index) => parameters[index].ParameterType.GenericTypeArguments[0];

    public NotSupportedException Unknown() => new($"The operator {call.Method} is newer than this version of RddLinq. Call AsEnumerable() before it.");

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
