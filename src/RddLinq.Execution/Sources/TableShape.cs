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

/// <summary>A few thousand rows as one array for each requested field, in the order requested, each starting at index 0.</summary>
/// <remarks>Each array's element type is exactly its field's type. The arrays may be reused for the next batch.</remarks>
internal sealed record ColumnBatch(Array[] Columns, int Count);

/// <summary>The condition <c>field Comparison Value</c>, with C#'s meaning.</summary>
/// <param name="Field">An index into <see cref="TableShape.Fields"/>.</param>
/// <param name="Comparison">Equal, LessThan, LessThanOrEqual, GreaterThan or GreaterThanOrEqual.</param>
/// <param name="Value">Of the field's type, or its underlying type if that is nullable.</param>
internal sealed record FieldBound(int Field, ExpressionType Comparison, object Value);
