using System.Linq.Expressions;
using RddLinq.Explain;
using RddLinq.Queries;

namespace RddLinq;

public static partial class RddQueryExtensions
{
    /// <summary>Describes how the query runs when it is enumerated. Only <see cref="ExplainMode.Analyze"/> runs it.</summary>
    /// <param name="source">The query.</param>
    /// <param name="mode">Which plan to show.</param>
    /// <param name="format">How to write it.</param>
    public static string Explain<T>(this IQueryable<T> source, ExplainMode mode = ExplainMode.Physical, ExplainFormat format = ExplainFormat.Text) =>
        Explainer.Explain(RddProvider.ContextOf(source), source.Expression, mode, format);

    /// <summary>Describes how an operator that gives a value, such as <c>q =&gt; q.Count()</c>, runs on the query.</summary>
    /// <param name="source">The query.</param>
    /// <param name="terminal">The operator, applied to the query.</param>
    /// <param name="mode">Which plan to show.</param>
    /// <param name="format">How to write it.</param>
    public static string Explain<T, TResult>(
        this IQueryable<T> source, Expression<Func<IQueryable<T>, TResult>> terminal,
        ExplainMode mode = ExplainMode.Physical, ExplainFormat format = ExplainFormat.Text)
    {
        var context = RddProvider.ContextOf(source);
        ArgumentNullException.ThrowIfNull(terminal);
        var query = ApplyTerminal(source, terminal)
            ?? throw new ArgumentException("It must apply LINQ operators to its parameter, as q => q.Count() does.", nameof(terminal));
        return Explainer.Explain(context, query, mode, format);
    }
}
