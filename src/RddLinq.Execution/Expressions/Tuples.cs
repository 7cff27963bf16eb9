using System.Linq.Expressions;

namespace RddLinq.Execution.Expressions;

/// <summary>Packs several values into one struct, which is how columns cross from one loop to the next.</summary>
internal static class Tuples
{
    private const int DirectItems = 7;

    /// <summary>A lone value is its own packing, and no values pack into a byte.</summary>
    public static Type TypeOf(IReadOnlyList<Type> items) => items.Count switch
    {
        0 => typeof(byte),
        1 => items[0],
        _ => TupleType(items),
    };

    public static Expression Pack(IReadOnlyList<Expression> items) => items.Count switch
    {
        0 => Expression.Constant((byte)0),
        1 => items[0],
        _ => NewTuple(items),
    };

    public static Expression Item(Expression packed, int index, int count)
    {
        if (count == 1)
        {
            return packed;
        }

        for (; index >= DirectItems; index -= DirectItems)
        {
            packed = Expression.Field(packed, "Rest");
        }

        return Expression.Field(packed, $"Item{index + 1}");
    }

    public static Expression[] Items(Expression packed, int count) => [.. Enumerable.Range(0, count).Select(i => Item(packed, i, count))];

    public static bool IsValueTuple(Type type) =>
        type is { IsGenericType: true, IsValueType: true } && type.Assembly == typeof(ValueTuple).Assembly
        && type.Name.StartsWith("ValueTuple`", StringComparison.Ordinal);

    private static Type TupleType(IReadOnlyList<Type> items) =>
        Close(items.Count > DirectItems ? [.. items.Take(DirectItems), TupleType([.. items.Skip(DirectItems)])] : [.. items]);

    private static NewExpression NewTuple(IReadOnlyList<Expression> items)
    {
        Expression[] arguments = items.Count > DirectItems ? [.. items.Take(DirectItems), NewTuple([.. items.Skip(DirectItems)])] : [.. items];
        return Expression.New(Close([.. arguments.Select(argument => argument.Type)]).GetConstructors()[0], arguments);
    }

    private static Type Close(Type[] arguments) => Type.GetType($"System.ValueTuple`{arguments.Length}")!.MakeGenericType(arguments);
}
