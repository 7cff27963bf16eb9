using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Operators;

namespace RddLinq.Logical;

/// <summary>A plan that another refers to, and that is optimized by itself.</summary>
internal interface INestedQuery
{
    Result? Plan { get; }
}

/// <summary>The plan behind the <see cref="Reuse"/> nodes that refer to it.</summary>
internal sealed class SharedQuery(Result plan) : INestedQuery
{
    public Result Plan => plan;
}

/// <summary>A part of a lambda that is the same for every row. It is computed once, when the first row needs it.</summary>
/// <param name="plan">The query behind it, if it is one.</param>
/// <param name="finish">Computes the value, from the plan's rows if there is a plan.</param>
/// <param name="isRows">The value is the plan's rows, so the optimizer may join with the plan instead.</param>
internal sealed class Subquery(Result? plan, LambdaExpression finish, int slotIndex, bool isRows = false) : Expression, INestedQuery
{
    public Result? Plan => plan;

    public LambdaExpression Finish => finish;

    public bool IsRows => isRows;

    /// <summary>Holds the <see cref="Once{T}"/>.</summary>
    public Slot Slot { get; } = new(typeof(Once<>).MakeGenericType(finish.ReturnType), slotIndex);

    public override Type Type => finish.ReturnType;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override bool CanReduce => true;

    public override Expression Reduce() => Slot.Member(nameof(Once<>.Value));

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}
