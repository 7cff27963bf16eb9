using System.Linq.Expressions;
using RddLinq.Execution.Naming;
using static System.Linq.Expressions.ExpressionType;

namespace RddLinq.Explain.CSharp;

internal sealed partial class ExpressionWriter
{
    private bool insideChecked;

    private Code Unary(UnaryExpression node) => node.NodeType switch
    {
        ExpressionType.Convert or Unbox => Cast(node),
        ConvertChecked => Checked(() => Cast(node)),
        TypeAs => new($"{Write(node.Operand, Precedence.Relational)} as {TypeNames.Of(node.Type)}", Precedence.Relational),
        ArrayLength => Postfix(node, ".Length"),
        Negate => Prefix("-", node),
        NegateChecked => Checked(() => Prefix("-", node)),
        UnaryPlus => Prefix("+", node),
        Not when IsLogicalNot(node) => Prefix("!", node),
        Not or OnesComplement => Prefix("~", node),
        IsFalse => Prefix("!", node),
        PreIncrementAssign => Prefix("++", node),
        PreDecrementAssign => Prefix("--", node),
        PostIncrementAssign => Postfix(node, "++"),
        PostDecrementAssign => Postfix(node, "--"),
        Increment => new($"{Write(node.Operand, Precedence.Additive)} + 1", Precedence.Additive),
        Decrement => new($"{Write(node.Operand, Precedence.Additive)} - 1", Precedence.Additive),
        Throw => new(node.Operand is null ? "throw" : $"throw {Write(node.Operand)}", Precedence.Coalesce),
        _ => Visit(node.Operand),
    };

    // The compiler makes the same node of "!" and "~".
    private static bool IsLogicalNot(UnaryExpression node) => node.Method is { } method ? method.Name != "op_OnesComplement" : !Conversions.IsInteger(node);

    private Code Cast(UnaryExpression node) => Prefix($"({TypeNames.Of(node.Type)})", node);

    private Code Prefix(string symbol, UnaryExpression node)
    {
        string operand = Write(node.Operand, Precedence.Unary);
        bool runsTogether = operand is ['-' or '+', ..] && operand[0] == symbol[^1];
        return new(runsTogether ? $"{symbol}({operand})" : symbol + operand, Precedence.Unary);
    }

    private Code Postfix(UnaryExpression node, string symbol) => new(Write(node.Operand, Precedence.Primary) + symbol);

    private Code Checked(Func<Code> write)
    {
        if (insideChecked)
        {
            return write();
        }

        insideChecked = true;
        Code code = write();
        insideChecked = false;
        return new($"checked({code.Text})");
    }

    private Code Binary(BinaryExpression node) => node.NodeType switch
    {
        ArrayIndex => new(Index(node.Left, [node.Right])),
        Power => new($"Math.Pow({List([node.Left, node.Right])})"),
        AddChecked or SubtractChecked or MultiplyChecked => Checked(() => Infix(node)),
        _ => Infix(node),
    };

    private Code Infix(BinaryExpression node)
    {
        (string symbol, Precedence precedence) = Operator(node.NodeType);
        (Expression left, Expression right) = precedence is Precedence.Equality or Precedence.Relational
            ? Conversions.RestoreComparison(node.Left, node.Right)
            : (node.Left, node.Right);

        bool groupsRight = precedence is Precedence.Coalesce or Precedence.Assignment;
        bool groupsEitherWay = precedence is Precedence.AndAlso or Precedence.OrElse;
        string first = IsWidenedIntegerDivision(node) && left is UnaryExpression cast
            ? Cast(cast).Text
            : Write(left, groupsRight ? precedence + 1 : precedence);
        string second = Write(right, groupsRight || groupsEitherWay ? precedence : precedence + 1);
        return new($"{first} {symbol} {second}", precedence);
    }

    // Without its cast, "(double)a / b" would read as a division of integers.
    private static bool IsWidenedIntegerDivision(BinaryExpression node) =>
        node.NodeType == Divide
        && !Conversions.IsInteger(node)
        && Conversions.IsInteger(Conversions.StripImplicit(node.Left))
        && Conversions.IsInteger(Conversions.StripImplicit(node.Right));

    private Code TypeTest(TypeBinaryExpression node) => node.NodeType == TypeIs
        ? new($"{Write(node.Expression, Precedence.Relational)} is {TypeNames.Of(node.TypeOperand)}", Precedence.Relational)
        : new($"{Write(node.Expression, Precedence.Primary)}.GetType() == {Literals.Of(node.TypeOperand)}", Precedence.Equality);

    private Code Conditional(ConditionalExpression node) => new(
        $"{Write(node.Test, Precedence.Coalesce)} ? {Write(node.IfTrue, Precedence.Coalesce)} : {Write(node.IfFalse, Precedence.Conditional)}",
        Precedence.Conditional);

    private static (string Symbol, Precedence Precedence) Operator(ExpressionType type) => type switch
    {
        Multiply or MultiplyChecked => ("*", Precedence.Multiplicative),
        Divide => ("/", Precedence.Multiplicative),
        Modulo => ("%", Precedence.Multiplicative),
        Add or AddChecked => ("+", Precedence.Additive),
        Subtract or SubtractChecked => ("-", Precedence.Additive),
        LeftShift => ("<<", Precedence.Shift),
        RightShift => (">>", Precedence.Shift),
        LessThan => ("<", Precedence.Relational),
        LessThanOrEqual => ("<=", Precedence.Relational),
        GreaterThan => (">", Precedence.Relational),
        GreaterThanOrEqual => (">=", Precedence.Relational),
        Equal => ("==", Precedence.Equality),
        NotEqual => ("!=", Precedence.Equality),
        And => ("&", Precedence.And),
        ExclusiveOr => ("^", Precedence.ExclusiveOr),
        Or => ("|", Precedence.Or),
        AndAlso => ("&&", Precedence.AndAlso),
        OrElse => ("||", Precedence.OrElse),
        Coalesce => ("??", Precedence.Coalesce),
        _ => (AssignmentPrefix(type) + "=", Precedence.Assignment),
    };

    private static string AssignmentPrefix(ExpressionType type) => type switch
    {
        AddAssign or AddAssignChecked => "+",
        SubtractAssign or SubtractAssignChecked => "-",
        MultiplyAssign or MultiplyAssignChecked => "*",
        DivideAssign => "/",
        ModuloAssign => "%",
        PowerAssign => "**",
        AndAssign => "&",
        OrAssign => "|",
        ExclusiveOrAssign => "^",
        LeftShiftAssign => "<<",
        RightShiftAssign => ">>",
        _ => "",
    };
}
