using System.Collections.ObjectModel;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Naming;
using static System.FormattableString;

namespace RddLinq.Explain.CSharp;

/// <summary>
/// Writes one expression tree on one line, as the C# that a person would have written, alike in every run and culture. What lies
/// very deep is shown as "...". This part has names, members and calls; the others have operators, creation and statements.
/// </summary>
/// <param name="printExtension">Prints an extension node as an atom, or returns null to have its reduced form printed.</param>
internal sealed partial class ExpressionWriter(Func<Expression, string?> printExtension)
{
    private const int MaxDepth = 100;

    // A tree that shares its subtrees can be shallow and still exponentially long.
    private const int MaxNodes = 10_000;

    private readonly Dictionary<object, string> inventedNames = [];
    private int depth;
    private int written;

    public string Write(Expression node) => Visit(node).Text;

    private string Write(Expression node, Precedence required) => Visit(node).AtLeast(required);

    private string List(IEnumerable<Expression> nodes) => string.Join(", ", nodes.Select(Write));

    private Code Visit(Expression node) => Nested(() => Dispatch(Conversions.StripImplicit(node)));

    private Code Nested(Func<Code> write)
    {
        if (depth >= MaxDepth || ++written > MaxNodes)
        {
            return new("...");
        }

        depth++;
        Code code = write();
        depth--;
        return code;
    }

    private Code Dispatch(Expression node) => node switch
    {
        { NodeType: ExpressionType.Extension } => Extension(node),
        ConstantExpression constant => Constant(constant.Value),
        ParameterExpression parameter => new(Name(parameter)),
        DefaultExpression => new(node.Type == typeof(void) ? "{ }" : $"default({TypeNames.Of(node.Type)})"),
        MemberExpression member => new(Member(member)),
        MethodCallExpression call => new(Call(call)),
        InvocationExpression call => new($"{Write(call.Expression, Precedence.Primary)}({List(call.Arguments)})"),
        IndexExpression index => new(Index(index.Object!, index.Arguments)),
        LambdaExpression lambda => Lambda(lambda),
        UnaryExpression unary => Unary(unary),
        BinaryExpression binary => Binary(binary),
        TypeBinaryExpression test => TypeTest(test),
        ConditionalExpression choice when choice.Type != typeof(void) => Conditional(choice),
        NewExpression creation => new(New(creation)),
        NewArrayExpression array => new(NewArray(array)),
        MemberInitExpression init => new($"{Constructor(init.NewExpression)} {Bindings(init.Bindings)}"),
        ListInitExpression init => new($"{Constructor(init.NewExpression)} {Elements(init.Initializers)}"),
        _ => Statement(node),
    };

    private Code Extension(Expression node) =>
        printExtension(node) is { } atom ? new(atom)
        : node.CanReduce ? Visit(node.Reduce())
        : new($"<{TypeNames.Of(node.GetType())}>");

    private static Code Constant(object? value)
    {
        string text = Literals.Of(value);
        return new(text, value is Enum && text.Contains('|') ? Precedence.Or : text[0] is '-' or '(' ? Precedence.Unary : Precedence.Primary);
    }

    private string Name(ParameterExpression parameter) =>
        GeneratedNames.IsTransparentIdentifier(parameter.Name) ? TypeNames.Of(parameter.Type)
        : string.IsNullOrEmpty(parameter.Name) ? InventName(parameter, "p")
        : GeneratedNames.Unmangle(parameter.Name);

    private string InventName(object owner, string prefix)
    {
        inventedNames.TryAdd(owner, Invariant($"{prefix}{inventedNames.Count}"));
        return inventedNames[owner];
    }

    private Code Lambda(LambdaExpression lambda)
    {
        string parameters = lambda.Parameters is [var only] ? Name(only) : $"({List(lambda.Parameters)})";
        return new($"{parameters} => {Write(lambda.Body)}", Precedence.Assignment);
    }

    private string Member(MemberExpression member) =>
        Qualifier(member.Expression, member.Member) + GeneratedNames.Unmangle(member.Member.Name);

    private string Qualifier(Expression? instance, MemberInfo member) => instance switch
    {
        null => member.DeclaringType is { } type ? TypeNames.Of(type) + "." : "",
        _ when IsUnwritten(instance) => "",
        _ => Write(instance, Precedence.Primary) + ".",
    };

    // The source names none of these: a closure, the holder of range variables, and the captured "this".
    private static bool IsUnwritten(Expression instance) => GeneratedNames.IsClosure(instance.Type) || instance switch
    {
        ParameterExpression parameter => GeneratedNames.IsTransparentIdentifier(parameter.Name),
        MemberExpression { Member.Name: var name } => GeneratedNames.IsTransparentIdentifier(name) || GeneratedNames.Unmangle(name) == "this",
        ConstantExpression { Value: { } value } => value.GetType().Assembly != typeof(object).Assembly && value is not (ValueType or Array),
        _ => false,
    };

    private string Call(MethodCallExpression call)
    {
        MethodInfo method = call.Method;
        if (call.Object is { } target && IsIndexer(method))
        {
            return Index(target, call.Arguments);
        }

        if (call is { Method.Name: nameof(MethodInfo.CreateDelegate), Object: ConstantExpression { Value: MethodInfo group } })
        {
            return Qualifier(group.IsStatic ? null : call.Arguments[^1], group) + GeneratedNames.Unmangle(group.Name);
        }

        bool isExtension =
            method is { IsStatic: true, DeclaringType: not null } && call.Arguments.Count > 0 && method.IsDefined(typeof(ExtensionAttribute), false);
        string qualifier = isExtension ? Write(call.Arguments[0], Precedence.Primary) + "." : Qualifier(call.Object, method);
        IEnumerable<Expression> arguments = WrittenArguments(method, call.Arguments).Skip(isExtension ? 1 : 0);
        return $"{qualifier}{GeneratedNames.Unmangle(method.Name)}{TypeArguments(method)}({List(arguments)})";
    }

    private string Index(Expression target, IEnumerable<Expression> arguments) => $"{Write(target, Precedence.Primary)}[{List(arguments)}]";

    private static bool IsIndexer(MethodInfo method) => method.DeclaringType is { IsArray: true }
        ? method.Name == "Get"
        : method.IsSpecialName && method.Name.StartsWith("get_", StringComparison.Ordinal) && method.GetParameters().Length > 0;

    /// <summary>The arguments with a <c>params</c> array spread out, and without trailing defaults.</summary>
    private static IEnumerable<Expression> WrittenArguments(MethodBase method, ReadOnlyCollection<Expression> arguments)
    {
        ParameterInfo[] parameters = method.GetParameters();
        int count = arguments.Count;
        if (arguments is [.., NewArrayExpression { NodeType: ExpressionType.NewArrayInit } rest]
            && parameters[^1].IsDefined(typeof(ParamArrayAttribute), false))
        {
            return arguments.Take(count - 1).Concat(rest.Expressions);
        }

        while (count > 0 && parameters[count - 1] is { HasDefaultValue: true } optional
            && arguments[count - 1] is ConstantExpression constant && Equals(optional.DefaultValue, constant.Value))
        {
            count--;
        }

        return arguments.Take(count);
    }

    /// <summary>The type arguments, if one of them cannot be inferred.</summary>
    private static string TypeArguments(MethodInfo method)
    {
        if (!method.IsGenericMethod)
        {
            return "";
        }

        MethodInfo definition = method.GetGenericMethodDefinition();
        bool inferred = definition.GetGenericArguments()
            .All(argument => definition.GetParameters().Any(parameter => Mentions(parameter.ParameterType, argument)));
        return inferred ? "" : $"<{string.Join(", ", method.GetGenericArguments().Select(TypeNames.Of))}>";
    }

    private static bool Mentions(Type type, Type argument) =>
        type == argument
        || (type.GetElementType() is { } element && Mentions(element, argument))
        || type.GenericTypeArguments.Any(inner => Mentions(inner, argument));
}
