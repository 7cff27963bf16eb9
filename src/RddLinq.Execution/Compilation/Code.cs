using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;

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
