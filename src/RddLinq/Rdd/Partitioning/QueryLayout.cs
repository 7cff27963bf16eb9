using System.Linq.Expressions;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Sources;
using RddLinq.Parsing;
using RddLinq.Queries;

namespace RddLinq.Rdd.Partitioning;

/// <summary>How RDD operators see a query divided. They record their own results' layouts; those of LINQ operators are derived.</summary>
/// <param name="Count">The number of partitions. It may list files or sample rows.</param>
internal sealed record QueryLayout(Func<int> Count, Placement? Placement = null)
{
    private static readonly ConditionalWeakTable<Expression, QueryLayout> Known = [];
    private static readonly QueryLayout NoPartitions = new(() => 0);

    /// <summary>The planner chooses the partitions, so the rows must be cut anew for an operator that sees them.</summary>
    public bool NeedsSlicing { get; init; }

    /// <summary>The partition that each of the plan's belongs to, where a <c>Concat</c> has joined queries that are placed alike.</summary>
    public Deferred<int[]>? Targets { get; init; }

    public QueryLayout Unplaced => Placement is null ? this : this with { Placement = null };

    public static QueryLayout Of(IQueryable source, [CallerMemberName] string operation = "")
    {
        var context = RddProvider.ContextOf(source, operation);
        return Of(source.Expression, context);
    }

    public static QueryLayout Of(Expression query, RddContext context) => Known.TryGetValue(query, out var layout)
        ? layout
        : Known.GetOrAdd(query, StackGuard.Run((query, context), static call => Derive(call.query, call.context)));

    public static QueryLayout Placed(Placement placement) => new(() => placement.Count, placement);

    /// <summary>A layout whose count is computed only once.</summary>
    public static QueryLayout Counted(Func<int> count)
    {
        var once = new Deferred<int>(count);
        return new(() => once.Value);
    }

    /// <summary>Records this as the layout of a query that was just made.</summary>
    public IQueryable<T> Describe<T>(IQueryable<T> query)
    {
        Known.AddOrUpdate(query.Expression, this);
        return query;
    }

    private static QueryLayout Derive(Expression query, RddContext context)
    {
        if (!Parameterizer.IsOperator(query))
        {
            return Captures.Evaluate(query) switch
            {
                IRddQuery other when other.Expression != query => Of(other.Expression, context),
                IRddQuery { Source: { } source } => OfSource(source, context),
                _ => new(() => context.Parallelism),
            };
        }

        var call = (MethodCallExpression)query;
        var input = Of(call.Arguments[0], context);
        var isIndexed = call.Method.GetParameters() is [_, { ParameterType.GenericTypeArguments: [{ GenericTypeArguments.Length: 3 }] }, ..];
        return call.Method.Name switch
        {
            nameof(Primitives.WithCancellation) or nameof(Primitives.AsUnordered) or nameof(Primitives.ReducePartitions) => input,
            nameof(Queryable.Where) when !isIndexed => input,
            nameof(Queryable.Select) or nameof(Queryable.SelectMany) or nameof(Queryable.Cast) or nameof(Queryable.OfType) when !isIndexed => input.Unplaced,
            nameof(Queryable.Concat) => Union(input, Of(call.Arguments[1], context)),
            _ => Counted(() => Math.Max(1, input.Count())) with { NeedsSlicing = true },
        };
    }

    /// <summary>Files may change between executions, so they are listed each time.</summary>
    private static QueryLayout OfSource(Source source, RddContext context) =>
        source.GetType() is { IsGenericType: true } type && type.GetGenericTypeDefinition() == typeof(EmptySource<>)
        ? NoPartitions
        : new(() => source.Open(context.Parallelism, CancellationToken.None).PartitionCount);

    private static QueryLayout Union(QueryLayout first, QueryLayout second)
    {
        if (ReferenceEquals(first, NoPartitions) || ReferenceEquals(second, NoPartitions))
        {
            return ReferenceEquals(first, NoPartitions) ? second : first;
        }

        if (first.Placement?.Matches(second.Placement) == true)
        {
            return first with { Targets = new(() => [.. first.AllTargets(), .. second.AllTargets()]) };
        }

        var both = Counted(() => checked(first.Count() + second.Count()));
        return first.NeedsSlicing || second.NeedsSlicing ? both with { NeedsSlicing = true }
            : first.Targets is null && second.Targets is null ? both
            : both with { Targets = new(() => [.. first.AllTargets(), .. second.AllTargets(offset: first.Count())]) };
    }

    private IEnumerable<int> AllTargets(int offset = 0) => (Targets?.Value ?? Enumerable.Range(0, Count())).Select(target => target + offset);
}
