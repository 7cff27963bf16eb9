using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;

namespace RddLinq.Explain.CSharp;

/// <summary>Takes out the conversions that the compiler puts into a tree unasked.</summary>
internal static class Conversions
{
    /// <summary>The expression without the implicit conversions around it.</summary>
    public static Expression StripImplicit(Expression node)
    {
        while (true)
        {
            switch (node)
            {
                case UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.ConvertChecked } cast when IsImplicit(cast):
                    node = cast.Operand;
                    break;
                case UnaryExpression { NodeType: ExpressionType.Quote } quote:
                    node = quote.Operand;
                    break;
                case MethodCallExpression { Method.Name: "op_Implicit", Arguments: [var operand] }:
                    node = operand;
                    break;
                default:
                    return node;
            }
        }
    }

    /// <summary>Restores a comparison of chars or enums, which the compiler turns into one of integers.</summary>
    public static (Expression Left, Expression Right) RestoreComparison(Expression left, Expression right) =>
        (Promoted(left), Promoted(right)) switch
        {
            ({ } first, { } second) when ValueType(first) == ValueType(second) => (first, second),
            ({ } first, null) when ConstantLike(first, right) is { } constant => (first, constant),
            (null, { } second) when ConstantLike(second, left) is { } constant => (constant, second),
            _ => (left, right),
        };

    /// <summary>Whether the value is an integer, nullable or not.</summary>
    public static bool IsInteger(Expression node) => Type.GetTypeCode(ValueType(node)) is >= TypeCode.Char and <= TypeCode.UInt64;

    private static Type ValueType(Expression node) => Nullable.GetUnderlyingType(node.Type) ?? node.Type;

    private static Expression? Promoted(Expression node)
    {
        Expression operand = node;
        while (operand is UnaryExpression { NodeType: ExpressionType.Convert or ExpressionType.ConvertChecked } cast
            && IsInteger(cast) && !IsCharOrEnum(ValueType(cast))
            && Type.GetTypeCode(ValueType(cast)) >= Type.GetTypeCode(ValueType(cast.Operand)))
        {
            operand = cast.Operand;
        }

        return operand != node && IsCharOrEnum(ValueType(operand)) ? operand : null;
    }

    private static bool IsCharOrEnum(Type type) => type.IsEnum || type == typeof(char);

    private static ConstantExpression? ConstantLike(Expression model, Expression node) => (ValueType(model), StripImplicit(node)) switch
    {
        (_, ConstantExpression { Value: null } nothing) => nothing,
        ({ IsEnum: true } type, ConstantExpression { Value: { } number } constant) when IsInteger(constant) =>
            Expression.Constant(Enum.ToObject(type, number)),
        (_, ConstantExpression { Value: int number and >= 0 and <= char.MaxValue }) =>
            Expression.Constant(Convert.ToChar(number, CultureInfo.InvariantCulture)),
        _ => null,
    };

    private static bool IsImplicit(UnaryExpression cast)
    {
        if (cast.Method is { } method)
        {
            return method.Name == "op_Implicit";
        }

        bool isMethodGroup =
            cast.Operand is MethodCallExpression { Object: ConstantExpression { Value: MethodInfo }, Method.Name: nameof(MethodInfo.CreateDelegate) };
        if (isMethodGroup || cast.Type.IsAssignableFrom(cast.Operand.Type))
        {
            return true;
        }

        bool unwrapsNullable = ValueType(cast.Operand) != cast.Operand.Type && ValueType(cast) == cast.Type;
        return !unwrapsNullable && Widens(ValueType(cast.Operand), ValueType(cast));
    }

    private static bool Widens(Type from, Type to)
    {
        if (from.IsEnum || to.IsEnum)
        {
            return false;
        }

        TypeCode target = Type.GetTypeCode(to);
        return Type.GetTypeCode(from) switch
        {
            TypeCode.Char => target is >= TypeCode.UInt16 and <= TypeCode.Decimal,
            TypeCode.Single => target == TypeCode.Double,
            var source and (TypeCode.Byte or TypeCode.UInt16 or TypeCode.UInt32 or TypeCode.UInt64) =>
                target > source && target <= TypeCode.Decimal,
            var source and (TypeCode.SByte or TypeCode.Int16 or TypeCode.Int32 or TypeCode.Int64) =>
                target > source && target is TypeCode.Int16 or TypeCode.Int32 or TypeCode.Int64 or (>= TypeCode.Single and <= TypeCode.Decimal),
            _ => false,
        };
    }
}
