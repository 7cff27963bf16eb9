using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

/// <summary>Reads a query that the plan uses more than once and computes once.</summary>
internal sealed record Reuse(SharedQuery Query, Column Row) : PlanNode
{
    public override ImmutableArray<PlanNode> Inputs => [];

    public override IEnumerable<Expression> Expressions => [];

    public override PlanNode WithInputs(ImmutableArray<PlanNode> inputs) => this;

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this;

    protected override ImmutableHashSet<Column> DeriveOutput() => [Row];
}
