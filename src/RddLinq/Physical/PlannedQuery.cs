using System.Linq.Expressions;
using RddLinq.Execution.Compilation;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;

namespace RddLinq.Physical;

/// <summary>A query or subquery that is ready to run.</summary>
/// <param name="Rows">Null for a value that needs no rows.</param>
/// <param name="Stage">The stage that <paramref name="Rows"/> ends.</param>
internal record PlannedQuery(Operator? Rows, int Stage)
{
    /// <summary>The rows are a subquery's value, so they are computed once and kept.</summary>
    public bool KeepsRows { get; init; }

    public static PlannedQuery Create(Operator? rows, int stage, LambdaExpression? finish) => finish is null
        ? new PlannedQuery(rows, stage)
        : Generic.New<PlannedQuery>(typeof(PlannedValue<,>), [rows?.RowType ?? typeof(byte), finish.ReturnType], rows, stage, finish);
}

/// <summary>A query that gives a value.</summary>
internal abstract record PlannedValue(Operator? Rows, int Stage) : PlannedQuery(Rows, Stage)
{
    public abstract object? Evaluate(StageScope scope);

    /// <summary>The value as a subquery's slot holds it.</summary>
    public abstract Once Defer(StageScope scope);
}

internal sealed record PlannedValue<TRow, TResult> : PlannedValue
{
    private readonly CodeTemplate finish;

    public PlannedValue(Operator? rows, int stage, LambdaExpression finish)
        : base(rows, stage) => this.finish = CodeTemplate.Of(
            typeof(Func<object?[], IEnumerable<TRow>, TResult>), input => finish.Parameters is [var all] ? finish.Body.Replace(all, input[0]) : finish.Body);

    public override object? Evaluate(StageScope scope) => Run(scope);

    public override Once Defer(StageScope scope) => new Once<TResult>(() => Run(scope));

    private TResult Run(StageScope scope)
    {
        var (code, arguments) = finish.Bind(scope);
        try
        {
            var batches = ((Operator<TRow>?)Rows)?.Stream(scope, Stage) ?? [];
            return ((Func<object?[], IEnumerable<TRow>, TResult>)code.Function)(arguments, KeepsRows ? SubqueryRows.Keep(batches, scope) : batches.Rows());
        }
        catch (Exception error) when (Rows is not null)
        {
            Failure.Locate(error, Stage, partition: 0);
            throw;
        }
    }
}
