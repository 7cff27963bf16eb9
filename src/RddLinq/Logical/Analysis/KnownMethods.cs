using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Keys;

namespace RddLinq.Logical;

/// <summary>The framework methods that are known to depend on their arguments alone.</summary>
internal static class KnownMethods
{
    private static readonly HashSet<Type> PureTypes =
        [typeof(Math), typeof(MathF), typeof(Convert), typeof(Nullable<>), typeof(Span<>), typeof(ReadOnlySpan<>)];

    private static readonly HashSet<Type> Collections =
    [
        typeof(List<>), typeof(HashSet<>), typeof(Dictionary<,>), typeof(ICollection<>), typeof(IReadOnlyCollection<>), typeof(IGrouping<,>),
        typeof(MemoryExtensions),
    ];

    private static readonly HashSet<string> CollectionReads = ["get_Count", "get_Item", "get_Key", "Contains", "ContainsKey"];

    private static readonly HashSet<string> NeverThrowing =
    [
        "op_Equality", "op_Inequality", "op_LessThan", "op_LessThanOrEqual", "op_GreaterThan", "op_GreaterThanOrEqual", "op_UnaryNegation",
        "GetValueOrDefault", "IsNullOrEmpty", "IsNullOrWhiteSpace", "IsNaN", "Concat", "Sqrt", "Floor", "Ceiling", "Pow", "Exp", "Log",
        "ToUpperInvariant", "ToLowerInvariant", "Trim",
    ];

    private static readonly HashSet<string> TextSearches = ["Contains", "StartsWith", "EndsWith"];

    /// <summary>The effect of the call itself, given a target that is not null.</summary>
    public static Effect EffectOf(MethodBase method, IEnumerable<Expression> arguments, Func<Expression, bool> isNeverNull)
    {
        var owner = method.DeclaringType is { IsGenericType: true } generic ? generic.GetGenericTypeDefinition() : method.DeclaringType;
        if (owner is null || IsVolatile(method) || method.GetParameters().Any(parameter => parameter.ParameterType.IsByRef))
        {
            return Effect.Opaque;
        }

        if (owner == typeof(Groups) || (method.Name is "op_Equality" or "op_Inequality" && method.IsDefined(typeof(CompilerGeneratedAttribute), inherit: false)
            && KeyTypes.IsPlainRecord(method.DeclaringType!)))
        {
            return Effect.None;
        }

        if (owner == typeof(Enumerable) || owner == typeof(DictionaryKeys))
        {
            return arguments.Any(argument => argument is not LambdaExpression && argument.Type.IsSubclassOf(typeof(Delegate)))
                ? Effect.Opaque
                : Effect.MayThrow;
        }

        if (Collections.Contains(owner))
        {
            var isSafe = method.Name != "get_Item" && owner != typeof(Dictionary<,>)
                && arguments.All(argument => KeyTypes.IsPlain(argument.Type) || argument.Type.IsByRefLike);
            return !CollectionReads.Contains(method.Name) ? Effect.Opaque : isSafe ? Effect.None : Effect.MayThrow;
        }

        if (!(KeyTypes.IsPlain(owner) || PureTypes.Contains(owner)) || !arguments.All(RunsNoUserCode))
        {
            return Effect.Opaque;
        }

        bool IsPresent(Expression argument) =>
            argument is ConstantExpression { Value: not null } || argument.Type == typeof(char) || (argument.Type == typeof(string) && isNeverNull(argument));
        var neverThrows = NeverThrowing.Contains(method.Name)
            || (method.Name.StartsWith("get_", StringComparison.Ordinal) && method.Name is not ("get_Value" or "get_Chars" or "get_Item"))
            || (method.Name == "op_Implicit" && owner != typeof(DateTimeOffset))
            || (owner == typeof(string) && TextSearches.Contains(method.Name) && arguments.All(IsPresent));
        return neverThrows ? Effect.None : Effect.MayThrow;
    }

    /// <summary>It gives a different answer each time, so two uses of a query that calls it must each call it.</summary>
    public static bool IsVolatile(MethodBase method) =>
        method.DeclaringType == typeof(Random) || method.Name is "NewGuid" or "CreateVersion7" or "get_Now" or "get_UtcNow" or "get_Today" or "Shuffle";

    /// <summary>An argument of another type could have its own <c>ToString</c> or enumerator called.</summary>
    private static bool RunsNoUserCode(Expression argument) =>
        argument is ConstantExpression { Value: null } || KeyTypes.IsPlain(argument.Type) || argument.Type.IsByRefLike
        || (argument.Type.IsArray && KeyTypes.IsPlain(argument.Type.GetElementType()!))
        || (argument is UnaryExpression { NodeType: ExpressionType.Convert, Method: null } boxed && KeyTypes.IsPlain(boxed.Operand.Type));
}
