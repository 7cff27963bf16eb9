using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Serialization;
using static System.Linq.Expressions.Expression;

namespace RddLinq.Cluster.Shipping.Forms;

/// <summary>Expression trees, a node at a time. The codec keeps each object's identity, which is all that variables and labels need.</summary>
internal static class ExpressionForms
{
    public static Form[] All { get; } =
    [
        new PartsForm<ParameterExpression>(
            node => [node.IsByRef ? node.Type.MakeByRefType() : node.Type, node.Name],
            parts => Parameter(parts.Next<Type>(), parts.Next<string?>())),
        new PartsForm<ConstantExpression>(node => [node.Value, node.Type], parts => Constant(parts.Next<object?>(), parts.Next<Type>())),
        new PartsForm<DefaultExpression>(node => [node.Type], parts => Default(parts.Next<Type>())),
        new PartsForm<UnaryExpression>(
            node => [node.NodeType, node.Operand, node.Type, node.Method],
            parts => MakeUnary(parts.Next<ExpressionType>(), parts.Next<Expression>(), parts.Next<Type>(), parts.Next<MethodInfo?>())),
        new PartsForm<BinaryExpression>(node => [node.NodeType, node.Left, node.Right, node.IsLiftedToNull, node.Method, node.Conversion], Binary),
        new PartsForm<TypeBinaryExpression>(
            node => [node.NodeType == ExpressionType.TypeIs, node.Expression, node.TypeOperand],
            parts => parts.Next<bool>() ? TypeIs(parts.Next<Expression>(), parts.Next<Type>()) : TypeEqual(parts.Next<Expression>(), parts.Next<Type>())),
        new PartsForm<ConditionalExpression>(
            node => [node.Test, node.IfTrue, node.IfFalse, node.Type],
            parts => Condition(parts.Next<Expression>(), parts.Next<Expression>(), parts.Next<Expression>(), parts.Next<Type>())),
        new PartsForm<MemberExpression>(node => [node.Expression, node.Member], parts => MakeMemberAccess(parts.Next<Expression?>(), parts.Next<MemberInfo>())),
        new PartsForm<IndexExpression>(
            node => [node.Object, node.Indexer, node.Arguments.ToArray()],
            parts => MakeIndex(parts.Next<Expression>(), parts.Next<PropertyInfo?>(), parts.Next<Expression[]>())),
        new PartsForm<MethodCallExpression>(
            node => [node.Object, node.Method, node.Arguments.ToArray()],
            parts => Call(parts.Next<Expression?>(), parts.Next<MethodInfo>(), parts.Next<Expression[]>())),
        new PartsForm<InvocationExpression>(
            node => [node.Expression, node.Arguments.ToArray()], parts => Invoke(parts.Next<Expression>(), parts.Next<Expression[]>())),
        new PartsForm<LambdaExpression>(
            node => [node.Type, node.Body, node.Name, node.TailCall, node.Parameters.ToArray()],
            parts => Lambda(parts.Next<Type>(), parts.Next<Expression>(), parts.Next<string?>(), parts.Next<bool>(), parts.Next<ParameterExpression[]>())),
        new PartsForm<NewExpression>(node => [node.Type, node.Constructor, node.Arguments.ToArray(), node.Members?.ToArray()], Creation),
        new PartsForm<NewArrayExpression>(
            node => [node.NodeType == ExpressionType.NewArrayInit, node.Type.GetElementType(), node.Expressions.ToArray()],
            parts => parts.Next<bool>()
                ? NewArrayInit(parts.Next<Type>(), parts.Next<Expression[]>())
                : NewArrayBounds(parts.Next<Type>(), parts.Next<Expression[]>())),
        new PartsForm<MemberInitExpression>(
            node => [node.NewExpression, node.Bindings.ToArray()], parts => MemberInit(parts.Next<NewExpression>(), parts.Next<MemberBinding[]>())),
        new PartsForm<ListInitExpression>(
            node => [node.NewExpression, node.Initializers.ToArray()], parts => ListInit(parts.Next<NewExpression>(), parts.Next<ElementInit[]>())),
        new PartsForm<MemberAssignment>(binding => [binding.Member, binding.Expression], parts => Bind(parts.Next<MemberInfo>(), parts.Next<Expression>())),
        new PartsForm<MemberMemberBinding>(
            binding => [binding.Member, binding.Bindings.ToArray()], parts => MemberBind(parts.Next<MemberInfo>(), parts.Next<MemberBinding[]>())),
        new PartsForm<MemberListBinding>(
            binding => [binding.Member, binding.Initializers.ToArray()], parts => ListBind(parts.Next<MemberInfo>(), parts.Next<ElementInit[]>())),
        new PartsForm<ElementInit>(
            element => [element.AddMethod, element.Arguments.ToArray()], parts => ElementInit(parts.Next<MethodInfo>(), parts.Next<Expression[]>())),
        new PartsForm<BlockExpression>(
            node => [node.Type, node.Variables.ToArray(), node.Expressions.ToArray()],
            parts => Block(parts.Next<Type>(), parts.Next<ParameterExpression[]>(), parts.Next<Expression[]>())),
        new PartsForm<LabelTarget>(label => [label.Type, label.Name], parts => Label(parts.Next<Type>(), parts.Next<string?>())),
        new PartsForm<LabelExpression>(node => [node.Target, node.DefaultValue], parts => Label(parts.Next<LabelTarget>(), parts.Next<Expression?>())),
        new PartsForm<GotoExpression>(
            node => [node.Kind, node.Target, node.Value, node.Type],
            parts => MakeGoto(parts.Next<GotoExpressionKind>(), parts.Next<LabelTarget>(), parts.Next<Expression?>(), parts.Next<Type>())),
        new PartsForm<LoopExpression>(
            node => [node.Body, node.BreakLabel, node.ContinueLabel],
            parts => Loop(parts.Next<Expression>(), parts.Next<LabelTarget?>(), parts.Next<LabelTarget?>())),
        new PartsForm<SwitchExpression>(
            node => [node.Type, node.SwitchValue, node.DefaultBody, node.Comparison, node.Cases.ToArray()],
            parts => Switch(parts.Next<Type>(), parts.Next<Expression>(), parts.Next<Expression?>(), parts.Next<MethodInfo?>(), parts.Next<SwitchCase[]>())),
        new PartsForm<SwitchCase>(
            choice => [choice.Body, choice.TestValues.ToArray()], parts => SwitchCase(parts.Next<Expression>(), parts.Next<Expression[]>())),
        new PartsForm<TryExpression>(
            node => [node.Type, node.Body, node.Finally, node.Fault, node.Handlers.ToArray()],
            parts => MakeTry(parts.Next<Type>(), parts.Next<Expression>(), parts.Next<Expression?>(), parts.Next<Expression?>(), parts.Next<CatchBlock[]>())),
        new PartsForm<CatchBlock>(
            handler => [handler.Test, handler.Variable, handler.Body, handler.Filter],
            parts => MakeCatchBlock(parts.Next<Type>(), parts.Next<ParameterExpression?>(), parts.Next<Expression>(), parts.Next<Expression?>())),
        new PartsForm<Expression>(
            node => [node.CanReduce ? node.Reduce() : throw RowWriter.Refuse(node, $"it is an expression of the kind {node.NodeType}")],
            parts => parts.Next<Expression>()),
    ];

    private static BinaryExpression Binary(Parts parts)
    {
        var (kind, left, right) = (parts.Next<ExpressionType>(), parts.Next<Expression>(), parts.Next<Expression>());
        var (isLiftedToNull, method, conversion) = (parts.Next<bool>(), parts.Next<MethodInfo?>(), parts.Next<LambdaExpression?>());

        // MakeBinary would look for an operator where the original compares references.
        var comparesReferences = method is null && !left.Type.IsValueType && !right.Type.IsValueType;
        return kind switch
        {
            ExpressionType.Equal when comparesReferences => ReferenceEqual(left, right),
            ExpressionType.NotEqual when comparesReferences => ReferenceNotEqual(left, right),
            _ => MakeBinary(kind, left, right, isLiftedToNull, method, conversion),
        };
    }

    private static NewExpression Creation(Parts parts)
    {
        var (type, constructor, arguments, members) =
            (parts.Next<Type>(), parts.Next<ConstructorInfo?>(), parts.Next<Expression[]>(), parts.Next<MemberInfo[]?>());
        return constructor is null ? New(type) : members is null ? New(constructor, arguments) : New(constructor, arguments, members);
    }
}
