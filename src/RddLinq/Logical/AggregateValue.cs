using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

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
