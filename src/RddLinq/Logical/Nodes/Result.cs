using System.Linq.Expressions;

namespace RddLinq.Logical;

/// <summary>The root of a plan.</summary>
/// <param name="Row">What the consumer receives.</param>
/// <param name="Needs">What the consumer can observe.</param>
internal sealed record Result(PlanNode Input, Expression Row, Needs Needs) : UnaryNode(Input)
{
    public override IEnumerable<Expression> Expressions => [Row];

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this with { Row = rewrite(Row) };
}
