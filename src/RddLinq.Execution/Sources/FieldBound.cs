using System.Linq.Expressions;

namespace RddLinq.Execution.Sources;

/// <summary>The condition <c>field Comparison Value</c>, with C#'s meaning.</summary>
/// <param name="Field">An index into <see cref="TableShape.Fields"/>.</param>
/// <param name="Comparison">Equal, LessThan, LessThanOrEqual, GreaterThan or GreaterThanOrEqual.</param>
/// <param name="Value">Of the field's type, or its underlying type if that is nullable.</param>
internal sealed record FieldBound(int Field, ExpressionType Comparison, object Value);
