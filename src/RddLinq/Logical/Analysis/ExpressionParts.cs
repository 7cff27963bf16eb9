using System.Linq.Expressions;

namespace RddLinq.Logical;

/// <summary>Takes expressions apart.</summary>
internal static class ExpressionParts
{
    /// <summary>The parts of <c>a &amp;&amp; b &amp;&amp; c</c>, in order.</summary>
    public static List<Expression> Conjuncts(this Expression predicate) => Operands(predicate, ExpressionType.AndAlso);

    public static List<Expression> Operands(this Expression tree, ExpressionType logicalOperator)
    {
        var (operands, pending) = (new List<Expression>(), new Stack<Expression>([tree]));
        while (pending.TryPop(out var node))
        {
            if (node is BinaryExpression { Method: null } binary && node.NodeType == logicalOperator && node.Type == typeof(bool))
            {
                pending.Push(binary.Right);
                pending.Push(binary.Left);
            }
            else
            {
                operands.Add(node);
            }
        }

        return operands;
    }

    /// <summary>The value under any casts to a base class or interface.</summary>
    public static Expression WithoutUpcasts(this Expression value) =>
        value is UnaryExpression { NodeType: ExpressionType.Convert, Method: null, Operand: { Type.IsValueType: false } operand }
            && value.Type.IsAssignableFrom(operand.Type)
            ? operand.WithoutUpcasts()
            : value;
}
