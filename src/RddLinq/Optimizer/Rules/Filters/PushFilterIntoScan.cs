using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>
/// Tells a source that keeps statistics which comparisons the rows must pass, so that it can skip data. The comparison must be
/// between a field and a value that is the same for all rows, with only filters that run no user code between it and the scan.
/// </summary>
internal sealed class PushFilterIntoScan : NodeRule<Filter>
{
    protected override PlanNode? Rewrite(Filter filter, RuleContext context)
    {
        var above = filter.FiltersOnTop();
        if (above[^1].Input is not Scan { Row: null } scan || BoundOf(filter.Predicate, scan) is not { } bound
            || scan.Bounds.Contains(bound) || above.Exists(earlier => earlier.Predicate.IsOpaque()) || !context.Facts.UsesBounds(scan))
        {
            return null;
        }

        return above.AsEnumerable().Reverse()
            .Aggregate((PlanNode)(scan with { Bounds = scan.Bounds.Add(bound) }), (input, next) => next with { Input = input });
    }

    private static ScanBound? BoundOf(Expression predicate, Scan scan)
    {
        if (predicate is not BinaryExpression comparison || Mirrored(predicate.NodeType) is not { } mirrored || !KeyTypes.IsPlain(comparison.Left.Type))
        {
            return null;
        }

        ScanBound? Bound(Expression field, ExpressionType kind, Expression value) =>
            scan.Fields.FirstOrDefault(candidate => candidate.Column == field) is { } found && value.Columns().Count == 0
                ? new ScanBound(found, kind, value)
                : null;
        return Bound(comparison.Left, predicate.NodeType, comparison.Right) ?? Bound(comparison.Right, mirrored, comparison.Left);
    }

    private static ExpressionType? Mirrored(ExpressionType comparison) => comparison switch
    {
        ExpressionType.Equal => comparison,
        ExpressionType.LessThan => ExpressionType.GreaterThan,
        ExpressionType.LessThanOrEqual => ExpressionType.GreaterThanOrEqual,
        ExpressionType.GreaterThan => ExpressionType.LessThan,
        ExpressionType.GreaterThanOrEqual => ExpressionType.LessThanOrEqual,
        _ => null,
    };
}
