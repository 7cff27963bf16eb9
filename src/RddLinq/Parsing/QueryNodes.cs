using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Sources;
using RddLinq.Queries;

namespace RddLinq.Parsing;

/// <summary>Where a parameterized tree reads a source.</summary>
internal sealed class SourceNode(Slot slot, Type rowType, TableShape? table) : Expression
{
    public Slot Slot => slot;

    public Type RowType => rowType;

    public TableShape? Table => table;

    public override Type Type { get; } = typeof(IOrderedQueryable<>).MakeGenericType(rowType);

    public override ExpressionType NodeType => ExpressionType.Extension;

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}

/// <summary>Another query, as an operator's second input or inside a lambda. Visitors do not enter it.</summary>
internal sealed class QueryReference(Expression query, Type type) : Expression
{
    public Expression Query => query;

    public override Type Type => type;

    public override ExpressionType NodeType => ExpressionType.Extension;

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}

/// <summary>Where a parameterized tree applies a <see cref="PartitionStep"/>.</summary>
internal sealed class StepNode(Slot slot, StepTraits traits) : Expression
{
    public Slot Slot => slot;

    public StepTraits Traits => traits;

    public override Type Type => typeof(PartitionStep);

    public override ExpressionType NodeType => ExpressionType.Extension;

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}
