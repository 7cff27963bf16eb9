using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Parsing;

/// <summary>A plan, and the expression over its columns that is its row: a column, perhaps cast to a base type.</summary>
internal sealed record Rows(PlanNode Plan, Expression Row)
{
    public Rows As(Type type) => this with { Row = Row.As(type) };
}
