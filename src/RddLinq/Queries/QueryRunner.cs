using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Operators;
using RddLinq.Execution.Scheduling;
using RddLinq.Execution.Tasks;
using RddLinq.Logical;
using RddLinq.Parsing;
using RddLinq.Physical;

namespace RddLinq.Queries;

/// <summary>Takes a query's tree to its result: finds or makes its plan, starts a job, and ends it.</summary>
internal static class QueryRunner
{
    public static Needs Streaming => new(OrderNeed.Exact, Demand.Stream);

    public static bool GivesRows(Expression query) => !Parameterizer.IsOperator(query) || Lowering.ReturnsRows((MethodCallExpression)query);

    /// <summary>A query for rows gives a sequence that runs when it is enumerated.</summary>
    public static TResult Execute<TResult>(RddContext context, Expression query, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(query);
        if (!Parameterizer.IsOperator(query) && !typeof(IQueryable).IsAssignableFrom(query.Type))
        {
            // A hand-built tree may go on after its operators, which then run as the queries that they are.
            return (TResult)Captures.Evaluate(query)!;
        }

        if (GivesRows(query) && SequenceTypes.ElementOf(query.Type) is { } row)
        {
            return typeof(TResult) == typeof(object) || typeof(IQueryable).IsAssignableFrom(typeof(TResult))
                ? (TResult)context.Provider.CreateQuery(query)
                : Generic.Call<TResult>(typeof(QueryRunner), nameof(Enumerate), [row], context, query);
        }

        using var run = new QueryRun(context, query, Needs.Everything, cancellation);
        return (TResult)Evaluate(run)!;
    }

    public static object? Evaluate(QueryRun run)
    {
        try
        {
            return ((PlannedValue)run.Plan.Root).Evaluate(run.Scope);
        }
        catch (Exception error) when (run.Fail(error) is { } reason)
        {
            throw reason;
        }
    }

    public static T[] Collect<T>(RddContext context, Expression query, CancellationToken cancellation)
    {
        var pieces = new List<T[]>();
        foreach (var batch in Batches<T>(context, query, Needs.Everything, cancellation))
        {
            pieces.Add(batch.Span.ToArray());
        }

        if (pieces is [var only])
        {
            return only;
        }

        var rows = GC.AllocateUninitializedArray<T>(pieces.Sum(piece => piece.Length));
        var filled = 0;
        foreach (var piece in pieces)
        {
            piece.CopyTo(rows, filled);
            filled += piece.Length;
        }

        return rows;
    }

    /// <summary>The job starts with the first batch and ends when the enumerator is disposed of.</summary>
    public static IEnumerable<Batch<T>> Batches<T>(RddContext context, Expression query, Needs needs, CancellationToken cancellation) =>
        Batches<T>(() => new QueryRun(context, query, needs, cancellation), needs);

    /// <inheritdoc cref="Batches{T}(RddContext, Expression, Needs, CancellationToken)"/>
    public static IEnumerable<Batch<T>> Batches<T>(Func<QueryRun> start, Needs needs)
    {
        using var run = start();
        using var batches = ((Operator<T>)run.Plan.Root.Rows!).Gather(run.Scope, run.Plan.Root.Stage, streamed: needs.Demand != Demand.All).GetEnumerator();
        while (MoveNext())
        {
            if (batches.Current.Count > 0)
            {
                yield return batches.Current;
            }
        }

        bool MoveNext()
        {
            try
            {
                run.Scope.Cancellation.ThrowIfCancellationRequested();
                return batches.MoveNext();
            }
            catch (Exception error) when (run.Fail(error) is { } reason)
            {
                throw reason;
            }
            catch (Exception error)
            {
                Failure.Locate(error, run.Plan.Root.Stage, partition: 0);
                throw;
            }
        }
    }

    /// <summary>Plans another query inside a running job, as a cache does for the query behind it.</summary>
    /// <param name="stage">The stage that asks.</param>
    /// <param name="computed">The part of it whose stand-in is asking.</param>
    /// <returns>Its rows, partitioned as RDD operators see them, and the scope to read them in, which lasts as long as the parent.</returns>
    public static (Operator<T> Rows, StageScope Scope) Nest<T>(RddContext context, Expression query, StageScope parent, int stage, Expression computed)
    {
        var walk = Parameterizer.Walk(query, context.Parallelism, computed);
        var plan = PlanCache.Get(query, walk, context.SettingsFor(Needs.Everything with { Layout = true }));
        var scope = parent.Own(parent.Child(streamed: false, plan.Bind(walk.Values) with { NestedInStage = parent.Bindings.NestedInStage ?? stage }));
        walk.Tokens.ForEach(token => scope.Own(token.UnsafeRegister(_ => scope.Job.Cancel(), null)));
        plan.Start(scope);
        return ((Operator<T>)plan.Root.Rows!, scope);
    }

    internal static IEnumerable<T> Enumerate<T>(RddContext context, Expression query) => Batches<T>(context, query, Streaming, CancellationToken.None).Rows();
}
