using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Scheduling;

namespace RddLinq.Execution.Operators;

/// <summary>An operator's argument: an expression over slots, evaluated once for each execution.</summary>
internal sealed class Scalar<T>(Expression value)
{
    private readonly CodeTemplate code = CodeTemplate.Of(typeof(Func<object?[], T>), _ => value.As(typeof(T)));

    public T Evaluate(StageScope scope)
    {
        // The usual cases are not worth compiling.
        var widened = typeof(T) == typeof(long) && value is UnaryExpression { NodeType: ExpressionType.Convert, Method: null } cast ? cast.Operand : null;
        switch (widened?.Type == typeof(int) ? widened : value)
        {
            case Slot slot when TryUnbox(scope[slot], out var argument):
                return argument;
            case ConstantExpression constant when TryUnbox(constant.Value, out var literal):
                return literal;
            default:
                var bound = code.Bind(scope);
                return ((Func<object?[], T>)bound.Code.Function)(bound.Arguments);
        }
    }

    private static bool TryUnbox(object? boxed, out T result)
    {
        boxed = boxed is int number && typeof(T) == typeof(long) ? (long)number : boxed;
        result = boxed is T typed ? typed : default!;
        return boxed is T or null;
    }
}
