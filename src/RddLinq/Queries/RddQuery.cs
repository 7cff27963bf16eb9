using System.Diagnostics;
using System.Linq.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Execution.Sources;
using RddLinq.Explain;
using Remotion.Linq;

namespace RddLinq.Queries;

internal interface IRddQuery : IQueryable
{
    RddContext Context { get; }

    /// <summary>Null unless the query is a source with no operators.</summary>
    Source? Source { get; }
}

[DebuggerDisplay("{Summary,nq}")]
[DebuggerTypeProxy(typeof(QueryDebugView))]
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

    /// <summary>Unlike a plan, it costs nothing, so a debugger can show it at every step.</summary>
    private string Summary => $"Query of {TypeNames.Of(ElementType)}";

    /// <summary>The physical plan. The query does not run.</summary>
    public override string ToString() => new QueryDebugView(this).PhysicalPlan;
}
