using System.Collections;
using System.Linq.Expressions;

namespace RddLinq.Tpch.Queries;

/// <summary>A query over given tables, which ends either in rows or in one value.</summary>
public sealed class TpchQuery
{
    private readonly Func<IList> run;
    private readonly Func<ExplainMode, ExplainFormat, string> explain;

    private TpchQuery(Func<IList> run, Func<ExplainMode, ExplainFormat, string> explain) => (this.run, this.explain) = (run, explain);

    public IList Run() => run();

    public string Explain(ExplainMode mode, ExplainFormat format = ExplainFormat.Text) => explain(mode, format);

    internal static TpchQuery Rows<T>(IQueryable<T> rows) => new(rows.ToList, rows.Explain);

    internal static TpchQuery Value<T, TValue>(IQueryable<T> rows, Expression<Func<IQueryable<T>, TValue>> terminal)
    {
        var call = (MethodCallExpression)terminal.Body;
        return new(
            () => new[] { rows.Provider.Execute<TValue>(call.Update(null, [rows.Expression, .. call.Arguments.Skip(1)])) },
            (mode, format) => rows.Explain(terminal, mode, format));
    }
}
