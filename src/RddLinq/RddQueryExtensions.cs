using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Queries;

namespace RddLinq;

/// <summary>Starts, runs and explains queries.</summary>
public static partial class RddQueryExtensions
{
    /// <summary>Makes the LINQ operators that follow run on RddLinq, on <see cref="RddContext.Default"/>.</summary>
    /// <param name="rows">Any sequence. A query that is already RddLinq's keeps its plan and its context.</param>
    /// <param name="partitions">How many even slices to cut the rows into; by default one for each core.</param>
    public static IQueryable<T> AsRdd<T>(this IEnumerable<T> rows, int? partitions = null) =>
        rows is RddQuery<T> query ? partitions is null ? query : query.Context.Parallelize(rows, partitions) : RddContext.Default.Parallelize(rows, partitions);

    /// <summary>Runs the query and returns all its rows. It is quicker than <c>ToArray</c>, since no task has to wait for a consumer.</summary>
    /// <param name="source">The query.</param>
    public static T[] Collect<T>(this IQueryable<T> source) => QueryRunner.Collect<T>(RddProvider.ContextOf(source), source.Typed(), CancellationToken.None);

    /// <summary>Runs the query without blocking the caller and returns all its rows.</summary>
    /// <param name="source">The query.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static Task<T[]> CollectAsync<T>(this IQueryable<T> source, CancellationToken cancellationToken = default)
    {
        var context = RddProvider.ContextOf(source);
        return AsyncRunner.Run(context, () => QueryRunner.Collect<T>(context, source.Typed(), cancellationToken));
    }

    /// <summary>The query's rows as an async stream. The query runs only a little ahead of its consumer, and stops when it leaves.</summary>
    /// <param name="source">The query.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static IAsyncEnumerable<T> StreamAsync<T>(this IQueryable<T> source, CancellationToken cancellationToken = default) =>
        AsyncRunner.Stream<T>(RddProvider.ContextOf(source), source.Typed(), cancellationToken);

    /// <summary>Runs an operator that gives a value, such as <c>q =&gt; q.Count()</c>, without blocking the caller.</summary>
    /// <param name="source">The query.</param>
    /// <param name="terminal">The operator, applied to the query.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static Task<TResult> ExecuteAsync<T, TResult>(
        this IQueryable<T> source, Expression<Func<IQueryable<T>, TResult>> terminal, CancellationToken cancellationToken = default)
    {
        var context = RddProvider.ContextOf(source);
        ArgumentNullException.ThrowIfNull(terminal);
        return AsyncRunner.Run(context, () => ApplyTerminal(source, terminal) is { } query
            ? QueryRunner.Execute<TResult>(context, query, cancellationToken)
            : terminal.Compile()(source.WithCancellation(cancellationToken)));
    }

    /// <summary>Makes every execution of the query, and of queries built on it, stop when the token is cancelled.</summary>
    /// <param name="source">The query.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static IQueryable<T> WithCancellation<T>(this IQueryable<T> source, CancellationToken cancellationToken)
    {
        RddProvider.ContextOf(source);
        return source.Then<T>(nameof(Primitives.WithCancellation), [typeof(T)], Expression.Constant(cancellationToken));
    }

    /// <summary>Says that the order of the rows does not matter, here and up to the next sort, so the engine need not keep LINQ's.</summary>
    /// <param name="source">The query.</param>
    public static IQueryable<T> AsUnordered<T>(this IQueryable<T> source)
    {
        RddProvider.ContextOf(source);
        return source.Then<T>(nameof(Primitives.AsUnordered), [typeof(T)]);
    }

    /// <summary>The query's tree with rows of exactly this type: a query of a derived type can be passed as one of its base.</summary>
    internal static Expression Typed<T>(this IQueryable<T> source) => source.ElementType == typeof(T) ? source.Expression : source.Cast<T>().Expression;

    /// <returns>Null unless the lambda is a chain of LINQ operators on its parameter.</returns>
    private static Expression? ApplyTerminal<T>(IQueryable<T> source, LambdaExpression terminal)
    {
        var first = Parsing.ChainParser.SourceOf(terminal.Body);
        return first == terminal.Parameters[0]
            ? terminal.Body.Rewrite(node =>
                node is LambdaExpression lambda ? lambda.Replace(first, Expression.Constant(source, first.Type)) : node == first ? source.Expression : null)
            : null;
    }
}
