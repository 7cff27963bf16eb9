using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;

namespace RddLinq.Execution.Compilation;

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
