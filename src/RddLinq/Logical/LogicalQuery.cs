using System.Linq.Expressions;

namespace RddLinq.Logical;

/// <summary>A plan and what turns its rows into the value that the caller receives.</summary>
/// <param name="Finish">Takes an <see cref="IEnumerable{T}"/> of the rows; null if the rows are the value.</param>
internal sealed record LogicalQuery(Result Plan, LambdaExpression? Finish = null)
{
    /// <summary>Where plans say that the rows go.</summary>
    public string Destination { get; init; } = "result";
}
