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

/// <summary>A plan and what turns its rows into the value that the caller receives.</summary>
/// <param name="Finish">Takes an <see cref="IEnumerable{T}"/> of the rows; null if the rows are the value.</param>
internal sealed record LogicalQuery(Result Plan, LambdaExpression? Finish = null)
{
    /// <summary>Where plans say that the rows go.</summary>
    public string Destination { get; init; } = "result";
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

/// <summary>The result of an aggregate function, read from its state where it is used, so that it throws only there.</summary>
internal sealed class AggregateValue(Column state, Expression value, bool mayThrow) : Expression
{
    public Column State => state;

    public bool MayThrow => mayThrow;

    public override Type Type => value.Type;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override bool CanReduce => true;

    public override Expression Reduce() => value;

    protected override Expression VisitChildren(ExpressionVisitor visitor) =>
        visitor.Visit(value) is var visited && visited == value ? this : new AggregateValue(state, visited, mayThrow);
}

/// <summary>Hands out the indexes of one query's slots.</summary>
internal sealed class SlotCounter(int count)
{
    public int Count { get; private set; } = count;

    public int Next() => Count++;
}
