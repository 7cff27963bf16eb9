using System.Linq.Expressions;
using RddLinq.Execution.Sources;
using Remotion.Linq;

namespace RddLinq.Queries;

internal interface IRddQuery : IQueryable
{
    RddContext Context { get; }

    /// <summary>Null unless the query is a source with no operators.</summary>
    Source? Source { get; }
}

internal sealed class RddQuery<T> : QueryableBase<T>, IRddQuery
{
    public RddQuery(RddProvider provider, Source source)
        : base(provider) => Source = source;

    public RddQuery(RddProvider provider, Expression expression)
        : base(provider, expression)
    {
    }

    public RddContext Context => ((RddProvider)Provider).Context;

    public Source? Source { get; }
}
