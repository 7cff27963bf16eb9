using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;

namespace RddLinq.Execution.Compilation;

/// <summary>A generated function. Its tree is all there is to it, so it can be sent to a worker; it is compiled at first use.</summary>
internal sealed class Code(LambdaExpression lambda)
{
    /// <summary>Different plans often hold the same loop, as the rounds of an iterative job do.</summary>
    private static readonly BoundedCache<Shape, Lazy<Delegate>> Compiled = new(capacity: 4096);

    private static readonly ConditionalWeakTable<Delegate, Code> Sources = [];

    private Delegate? function;

    public LambdaExpression Lambda => lambda;

    /// <summary>The captured variable behind each argument, where there is one, for error messages.</summary>
    public IReadOnlyList<string?> ArgumentNames { get; init; } = [];

    public Delegate Function => function ??= Compile(lambda);

    /// <summary>The tree that a function was compiled from here, so that a row which holds the function can travel.</summary>
    public static Code? SourceOf(Delegate function) => Sources.TryGetValue(function, out var code) ? code : null;

    public static Delegate Compile(LambdaExpression lambda)
    {
        var shape = ShapeWriter.Of(lambda);
        var compiled = new Lazy<Delegate>(() =>
        {
            var function = ((LambdaExpression)NestedLambdas.Precompile(lambda)).Compile();
            Sources.Add(function, new Code(lambda) { function = function });
            return function;
        });
        return (shape.IsCollectible ? compiled : Compiled.GetOrAdd(shape, _ => compiled)).Value;
    }
}

/// <summary>A function with one execution's values for its slots. The function takes them as its first argument.</summary>
internal sealed record BoundCode(Code Code, object?[] Arguments);

/// <summary>A function as a cached plan holds it: generated at first use, and bound at each execution.</summary>
internal sealed class CodeTemplate(Func<CodeBuilder, LambdaExpression> generate)
{
    private readonly Lazy<(Code Code, Slot[] Slots)> generated = new(() =>
    {
        var builder = new CodeBuilder();
        return (new Code(generate(builder)) { ArgumentNames = [.. builder.Slots.Select(slot => slot.Name)] }, [.. builder.Slots]);
    });

    /// <summary>A function whose body is one expression over its parameters and the plan's slots.</summary>
    public static CodeTemplate Of(Type delegateType, Func<ParameterExpression[], Expression> body) => new(builder =>
    {
        ParameterExpression[] parameters =
            [.. delegateType.GetMethod("Invoke")!.GetParameters().Skip(1).Select(parameter => Expression.Parameter(parameter.ParameterType, parameter.Name))];
        var result = builder.Resolve(body(parameters));
        return Expression.Lambda(delegateType, Expression.Block(builder.Variables, [.. builder.Prologue, result]), [builder.Arguments, .. parameters]);
    });

    public BoundCode Bind(StageScope scope) => Bind(slot => scope[slot]);

    public BoundCode Bind(Func<Slot, object?> valueOf)
    {
        var (code, slots) = generated.Value;
        var arguments = new object?[slots.Length];
        for (var i = 0; i < slots.Length; i++)
        {
            arguments[i] = valueOf(slots[i]);
        }

        return new BoundCode(code, arguments);
    }
}
