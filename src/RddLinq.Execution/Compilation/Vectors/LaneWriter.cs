using System.Linq.Expressions;
using System.Numerics;
using System.Reflection;
using RddLinq.Execution.Expressions;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Execution.Compilation.Vectors;

/// <summary>One value for each of <c>Vector&lt;int&gt;.Count</c> rows: one vector of a 4-byte type, or two of an 8-byte type.</summary>
/// <param name="IsMask">It stands for booleans, with all bits set for true.</param>
internal sealed record Lanes(Type Element, Expression[] Parts, bool IsMask = false);

/// <summary>Translates scalar expressions to vector ones. It takes only what cannot throw and gives the same bits.</summary>
internal sealed class LaneWriter(VectorTarget target)
{
    private readonly Dictionary<Column, Lanes> columns = [];
    private Lanes? allRows;

    public List<ParameterExpression> Variables { get; } = [];

    /// <summary>Statements that run before the loop.</summary>
    public List<Expression> Setup { get; } = [];

    public List<Expression> Body { get; } = [];

    public bool ReadsRows { get; private set; }

    public Lanes AllRows => allRows ??= Broadcast(Constant(-1)) with { IsMask = true };

    public ParameterExpression Variable(Type type)
    {
        Variables.Add(Expression.Variable(type));
        return Variables[^1];
    }

    public Expression Store(Expression value)
    {
        var variable = Variable(value.Type);
        Body.Add(Assign(variable, value));
        return variable;
    }

    public bool TryDefine(Column column, Expression value) => Translate(value) is { } lanes && columns.TryAdd(column, lanes);

    public Lanes Both(Lanes left, Lanes right) => left == AllRows ? right : Combine(left, right, And);

    /// <summary>Adds the mask's rows to a counter.</summary>
    public Lanes Count(int counter, Lanes mask)
    {
        var negatedCount = VectorOps.Call(nameof(VectorOps.Total), typeof(int), MaskFor(mask, typeof(int))[0]);
        Body.Add(SubtractAssign(target.Counter(counter), Convert(negatedCount, typeof(long))));
        return mask;
    }

    /// <summary>The mask in vectors that line up with values of this type.</summary>
    public Expression[] MaskFor(Lanes mask, Type element)
    {
        Expression Widened(string half) => VectorOps.Call(half, null, As(mask.Parts[0], typeof(int)));
        var parts = (mask.Parts.Length, IsWide(element)) switch
        {
            (1, true) => [Widened(nameof(VectorOps.LowerLongs)), Widened(nameof(VectorOps.UpperLongs))],
            (2, false) => [VectorOps.Call(nameof(VectorOps.NarrowLongs), null, As(mask.Parts[0], typeof(long)), As(mask.Parts[1], typeof(long)))],
            _ => mask.Parts,
        };
        return [.. parts.Select(part => Store(As(part, element)))];
    }

    public Lanes? Translate(Expression node) => !StackGuard.HasRoom || (!IsNumber(node.Type) && node.Type != typeof(bool)) ? null : node switch
    {
        Column column => columns.TryGetValue(column, out var lanes) ? lanes : Load(column),
        ConstantExpression or Slot or MemberExpression { Member: FieldInfo { IsLiteral: true } } =>
            node.Type == typeof(bool) ? Broadcast(Condition(node, Constant(-1), Constant(0))) with { IsMask = true } : Broadcast(node),
        UnaryExpression { Method: null } unary => Translate(unary.Operand) is { } operand ? Unary(unary, operand) : null,
        BinaryExpression { Method: null } binary =>
            Translate(binary.Left) is { } left && Translate(binary.Right) is { } right ? Binary(binary, left, right) : null,
        ConditionalExpression choice when IsNumber(node.Type) =>
            Translate(choice.Test) is { } test && Translate(choice.IfTrue) is { } yes && Translate(choice.IfFalse) is { } no ? Choose(test, yes, no) : null,
        _ => null,
    };

    private static bool IsWide(Type type) => type == typeof(long) || type == typeof(double);

    private static bool IsInteger(Type type) => type == typeof(int) || type == typeof(long);

    private static bool IsNumber(Type type) => IsInteger(type) || type == typeof(double) || type == typeof(float);

    private static Expression As(Expression vector, Type element) => vector.Type.GenericTypeArguments[0] == element
        ? vector
        : Call(Generic.Method(typeof(VectorOps), nameof(VectorOps.Reinterpret), vector.Type.GenericTypeArguments[0], element), vector);

    private Lanes Make(Type element, IEnumerable<Expression> parts, bool isMask = false) => new(element, [.. parts.Select(Store)], isMask);

    private Lanes Broadcast(Expression scalar)
    {
        var vector = Variable(typeof(Vector<>).MakeGenericType(scalar.Type));
        Setup.Add(Assign(vector, VectorOps.Call(nameof(VectorOps.Broadcast), scalar.Type, target.Code.Resolve(scalar))));
        return new Lanes(scalar.Type, IsWide(scalar.Type) ? [vector, vector] : [vector]);
    }

    private Lanes? Load(Column column)
    {
        if (!IsNumber(column.Type) || !target.Arrays.TryGetValue(column, out var array))
        {
            return null;
        }

        ReadsRows = true;
        return columns[column] = Make(column.Type, Enumerable.Range(0, IsWide(column.Type) ? 2 : 1).Select(part =>
            VectorOps.Call(nameof(VectorOps.Load), column.Type, array, Add(target.Next, Constant(part * Vector<long>.Count)))));
    }

    private Lanes Combine(Lanes left, Lanes right, Func<Expression, Expression, Expression> apply, bool isMask = false) =>
        Make(left.Element, left.Parts.Zip(right.IsMask ? MaskFor(right, left.Element) : right.Parts, apply), isMask || left.IsMask);

    private Lanes Choose(Lanes test, Lanes yes, Lanes no)
    {
        var masks = MaskFor(test, yes.Element);
        return Make(yes.Element, masks.Select((mask, i) => VectorOps.Call(nameof(VectorOps.Select), yes.Element, mask, yes.Parts[i], no.Parts[i])));
    }

    private Lanes? Unary(UnaryExpression node, Lanes operand) => node.NodeType switch
    {
        ExpressionType.Not or ExpressionType.OnesComplement => Make(operand.Element, operand.Parts.Select(OnesComplement), operand.IsMask),
        ExpressionType.Negate => Make(operand.Element, operand.Parts.Select(Negate)),
        ExpressionType.Convert when !operand.IsMask => ConvertTo(operand, node.Type),
        _ => null,
    };

    private Lanes? ConvertTo(Lanes value, Type type)
    {
        Lanes Each(params string[] operations) => Make(type, operations.SelectMany(name => value.Parts.Select(part => VectorOps.Call(name, null, part))));
        return (Type.GetTypeCode(value.Element), Type.GetTypeCode(type)) switch
        {
            var (from, to) when from == to => value,
            (TypeCode.Int32, TypeCode.Int64) => Each(nameof(VectorOps.LowerLongs), nameof(VectorOps.UpperLongs)),
            (TypeCode.Single, TypeCode.Double) => Each(nameof(VectorOps.LowerDoubles), nameof(VectorOps.UpperDoubles)),
            (TypeCode.Int64, TypeCode.Double) => Each(nameof(VectorOps.ToDoubles)),
            (TypeCode.Int32, TypeCode.Double) => ConvertTo(ConvertTo(value, typeof(long))!, type),
            (TypeCode.Int64, TypeCode.Int32) => Make(type, [VectorOps.Call(nameof(VectorOps.NarrowLongs), null, value.Parts)]),
            _ => null,
        };
    }

    private Lanes? Binary(BinaryExpression node, Lanes left, Lanes right)
    {
        Lanes Compare(string name) => Combine(left, right, (a, b) => VectorOps.Call(name, left.Element, a, b), isMask: true);
        return node.NodeType switch
        {
            ExpressionType.And or ExpressionType.AndAlso => Combine(left, right, And),
            ExpressionType.Or or ExpressionType.OrElse => Combine(left, right, Or),
            ExpressionType.ExclusiveOr => Combine(left, right, ExclusiveOr),
            _ when left.IsMask => null,
            ExpressionType.Add or ExpressionType.Subtract or ExpressionType.Multiply => Combine(left, right, (a, b) => MakeBinary(node.NodeType, a, b)),
            ExpressionType.Divide when !IsInteger(node.Type) => Combine(left, right, Divide),
            ExpressionType.Divide or ExpressionType.Modulo when IsInteger(node.Type) => DivideByLiteral(node, left, right),
            ExpressionType.LeftShift or ExpressionType.RightShift when node.Right is ConstantExpression { Value: int bits } =>
                Make(left.Element, left.Parts.Select(part => Shift(part, node.NodeType == ExpressionType.LeftShift, bits & (IsWide(node.Type) ? 63 : 31)))),
            ExpressionType.Equal or ExpressionType.NotEqual or ExpressionType.LessThan or ExpressionType.LessThanOrEqual
                or ExpressionType.GreaterThan or ExpressionType.GreaterThanOrEqual => Compare(node.NodeType.ToString()),
            _ => null,
        };
    }

    private static Expression Shift(Expression vector, bool left, int bits) =>
        VectorOps.Call(left ? nameof(VectorOps.ShiftLeft) : nameof(VectorOps.ShiftRight), vector.Type.GenericTypeArguments[0], vector, Constant(bits));

    private Lanes? DivideByLiteral(BinaryExpression node, Lanes left, Lanes right)
    {
        var divisor = (node.Right is UnaryExpression { NodeType: ExpressionType.Convert } widened ? widened.Operand : node.Right) switch
        {
            ConstantExpression { Value: int number } => number,
            ConstantExpression { Value: long number } when node.Right is ConstantExpression => number,
            _ => 0,
        };
        if (divisor <= 0 || (!long.IsPow2(divisor) && IsWide(node.Type)))
        {
            return null;
        }

        var quotient = Combine(left, right, (a, b) => long.IsPow2(divisor)
            ? VectorOps.Call(nameof(VectorOps.DivideByPowerOfTwo), node.Type, a, b, Constant(BitOperations.Log2((ulong)divisor)))
            : VectorOps.Call(nameof(VectorOps.DivideInts), null, a, Constant((double)divisor)));
        if (node.NodeType == ExpressionType.Divide)
        {
            return quotient;
        }

        var multiple = Combine(quotient, right, (a, b) => long.IsPow2(divisor) ? Shift(a, left: true, BitOperations.Log2((ulong)divisor)) : Multiply(a, b));
        return Combine(left, multiple, Subtract);
    }
}
