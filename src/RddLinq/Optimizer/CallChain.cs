using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Parsing;

namespace RddLinq.Optimizer;

/// <summary>A chain of LINQ to Objects' operators inside a lambda, such as <c>g.Where(...).Sum(...)</c>.</summary>
/// <param name="Calls">From the source outward.</param>
internal sealed record CallChain(Expression Source, ImmutableList<OperatorCall> Calls)
{
    /// <summary>The methods of <see cref="List{T}"/> that are LINQ's operators under other names.</summary>
    private static readonly Dictionary<string, string> ListSearches = new()
    {
        [nameof(List<>.Exists)] = nameof(Enumerable.Any),
        [nameof(List<>.TrueForAll)] = nameof(Enumerable.All),
        [nameof(List<>.Find)] = nameof(Enumerable.FirstOrDefault),
    };

    public static CallChain Of(Expression expression)
    {
        var calls = ImmutableList<OperatorCall>.Empty;
        for (; AsEnumerableCall(expression.WithoutUpcasts()) is { } call; expression = call.Arguments[0])
        {
            calls = calls.Insert(0, new OperatorCall(call));
        }

        return new CallChain(expression.WithoutUpcasts(), calls);
    }

    /// <summary>Whether every delegate that the call takes is a lambda of one parameter, which only reads it.</summary>
    public static bool HasPlainLambdas(OperatorCall call) =>
        call.Expression.Arguments.Where(argument => argument.Type.IsSubclassOf(typeof(Delegate))).All(argument =>
            argument is LambdaExpression { Parameters: [var parameter] } lambda && !lambda.Body.Has(node => Writes.TargetsOf(node).Contains(parameter)));

    public static bool IsPlainWhere(OperatorCall call) => call.Name == nameof(Enumerable.Where) && HasPlainLambdas(call);

    public static bool IsPlainSelect(OperatorCall call) => call.Name == nameof(Enumerable.Select) && HasPlainLambdas(call);

    /// <param name="argument">Cheap to repeat.</param>
    public static Expression Bind(LambdaExpression lambda, Expression argument) =>
        lambda.Body.Replace(lambda.Parameters[0], argument.As(lambda.Parameters[0].Type));

    /// <summary>The calls from <paramref name="first"/> on, applied to another source.</summary>
    public Expression Rebuild(Expression source, int first) => Calls.Skip(first).Aggregate(source, (input, call) =>
        call.Expression.Update(null, [input.As(call.Expression.Method.GetParameters()[0].ParameterType), .. call.Expression.Arguments.Skip(1)]));

    /// <summary>C# binds <c>Contains</c> on a list to the list's own method, and on an array to a span's.</summary>
    private static MethodCallExpression? AsEnumerableCall(Expression expression)
    {
        if (expression is not MethodCallExpression call)
        {
            return null;
        }

        if (call.Method.DeclaringType == typeof(Enumerable))
        {
            return call.Method.IsDefined(typeof(System.Runtime.CompilerServices.ExtensionAttribute), inherit: false) ? call : null;
        }

        if (call is { Object: Slot { Type.IsGenericType: true } captured, Arguments: [LambdaExpression test] }
            && captured.Type.GetGenericTypeDefinition() == typeof(List<>) && ListSearches.TryGetValue(call.Method.Name, out var twin))
        {
            return Expression.Call(typeof(Enumerable), twin, captured.Type.GenericTypeArguments, captured, Expression.Lambda(test.Body, test.Parameters));
        }

        var (collection, item) = call switch
        {
            { Method.Name: not nameof(Enumerable.Contains) } => (null, null),
            { Object: { Type.IsGenericType: true } list, Arguments: [var value] } when list.Type.GetGenericTypeDefinition() == typeof(List<>) => (list, value),
            { Arguments: [MethodCallExpression { Method.Name: "op_Implicit", Arguments: [{ Type.IsArray: true } array] }, var value, ..] }
                when call.Method.DeclaringType == typeof(MemoryExtensions)
                    && call.Arguments.Skip(2).All(comparer => comparer is ConstantExpression { Value: null }) => (array, value),
            _ => ((Expression?)null, (Expression?)null),
        };
        return collection is not null && SequenceTypes.ElementOf(collection.Type) == item!.Type
            ? Expression.Call(typeof(Enumerable), nameof(Enumerable.Contains), [item.Type], collection, item)
            : null;
    }
}
