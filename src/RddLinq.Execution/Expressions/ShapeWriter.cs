using System.Linq.Expressions;
using System.Runtime.CompilerServices;

namespace RddLinq.Execution.Expressions;

/// <summary>Records a tree's <see cref="Shape"/> as it visits it.</summary>
internal class ShapeWriter : GuardedVisitor
{
    private const int EndOfNode = -1;

    private readonly List<int> numbers = new(96);
    private readonly List<object?> references = new(48);
    private readonly Dictionary<object, int> declarations = new(ReferenceEqualityComparer.Instance);

    public static Shape Of(Expression tree)
    {
        var writer = new ShapeWriter();
        writer.Visit(tree);
        return writer.ToShape();
    }

    public static bool AreSame(Expression left, Expression right) => left == right || Of(left).Equals(Of(right));

    public Shape ToShape() => new([.. numbers], [.. references]);

    protected void Write(int number) => numbers.Add(number);

    protected void Write(object? reference) => references.Add(reference);

    protected override Expression VisitNode(Expression node)
    {
        Write((int)node.NodeType);
        WriteDetails(node);
        var visited = base.VisitNode(node);
        Write(EndOfNode);
        return visited;
    }

    protected override LabelTarget? VisitLabelTarget(LabelTarget? node)
    {
        Write(node is null ? EndOfNode : Ordinal(node));
        return node;
    }

    protected override MemberBinding VisitMemberBinding(MemberBinding node)
    {
        Write((int)node.BindingType);
        Write(node.Member);
        var visited = base.VisitMemberBinding(node);
        Write(EndOfNode);
        return visited;
    }

    protected override ElementInit VisitElementInit(ElementInit node)
    {
        Write(node.AddMethod);
        return base.VisitElementInit(node);
    }

    protected override CatchBlock VisitCatchBlock(CatchBlock node)
    {
        Write(node.Test);
        Write((node.Variable is null ? 0 : 1) + (node.Filter is null ? 0 : 2));
        return base.VisitCatchBlock(node);
    }

    protected override SwitchCase VisitSwitchCase(SwitchCase node)
    {
        Write(node.TestValues.Count);
        return base.VisitSwitchCase(node);
    }

    /// <summary>Values that are equal yet can be told apart, such as 0.0 and -0.0 or 1.0m and 1.00m, get different keys.</summary>
    private static object? ExactKey(object? value) => value switch
    {
        double number => (typeof(double), BitConverter.DoubleToInt64Bits(number)),
        float number => (typeof(float), BitConverter.SingleToInt32Bits(number)),
        decimal number => (typeof(decimal), Unsafe.BitCast<decimal, Int128>(number)),
        DateTime time => (typeof(DateTime), time.Ticks, time.Kind),
        null or string or Enum or Type or DateOnly or TimeOnly or TimeSpan => value,
        _ => value.GetType().IsPrimitive ? value : new Identity(value),
    };

    private void WriteDetails(Expression node)
    {
        switch (node)
        {
            case MethodCallExpression call:
                Write(call.Method);
                return;
            case MemberExpression member:
                Write(member.Member);
                return;
            case ParameterExpression parameter:
                Write(Ordinal(parameter));
                Write(parameter.Name);
                break;
            case ConstantExpression constant:
                Write(ExactKey(constant.Value));
                break;
            case BinaryExpression binary:
                Write(binary.Method);
                break;
            case UnaryExpression unary:
                Write(unary.Method);
                break;
            case NewExpression creation:
                Write(creation.Constructor);
                break;
            case TypeBinaryExpression test:
                Write(test.TypeOperand);
                break;
            case IndexExpression index:
                Write(index.Indexer);
                break;
            case BlockExpression block:
                Write(block.Variables.Count);
                break;
            case GotoExpression jump:
                Write((int)jump.Kind);
                break;
            case SwitchExpression choice:
                Write(choice.Comparison);
                break;
            case TryExpression attempt:
                Write(attempt.Finally is null ? 0 : 1);
                break;
            case DynamicExpression or { NodeType: ExpressionType.Extension }:
                Write(node);
                break;
        }

        Write(node.Type);
    }

    private int Ordinal(object declaration)
    {
        declarations.TryAdd(declaration, declarations.Count);
        return declarations[declaration];
    }

    private sealed class Identity(object value)
    {
        private readonly object value = value;

        public override bool Equals(object? obj) => obj is Identity other && ReferenceEquals(value, other.value);

        public override int GetHashCode() => RuntimeHelpers.GetHashCode(value);
    }
}
