using System.Linq.Expressions;

namespace RddLinq.Execution.Sources;

/// <summary>How a row is made from a table's fields.</summary>
/// <param name="Construct">
/// One parameter a field, named and typed as the member it fills. The body is a <c>new</c> or a member initializer whose
/// arguments are those parameters, which lets the optimizer read fields without building the row.
/// </param>
internal sealed record TableShape(LambdaExpression Construct)
{
    public IReadOnlyList<ParameterExpression> Fields => Construct.Parameters;
}
