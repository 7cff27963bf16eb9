using System.Linq.Expressions;
using RddLinq.Execution.Naming;
using RddLinq.Queries;

namespace RddLinq.Explain;

/// <summary>What a debugger shows of a query: its plans, and never its rows, which would run it.</summary>
internal sealed class QueryDebugView(IRddQuery query)
{
    /// <summary>Planning may print an expression that holds a query, whose <c>ToString</c> must not plan again.</summary>
    [ThreadStatic]
    private static bool isPlanning;

    public string LogicalPlan => Plan(ExplainMode.Logical);

    public string OptimizedPlan => Plan(ExplainMode.Optimized);

    public string PhysicalPlan => Plan(ExplainMode.Physical);

    public Expression Expression => query.Expression;

    /// <summary>It does not throw, since debuggers, loggers and test runners call <c>ToString</c> unasked.</summary>
    private string Plan(ExplainMode mode)
    {
        var name = $"Query of {TypeNames.Of(query.ElementType)}";
        if (isPlanning)
        {
            return name;
        }

        isPlanning = true;
        try
        {
            return Explainer.Explain(query.Context, query.Expression, mode, ExplainFormat.Text);
        }
        catch (Exception error)
        {
            return $"{name} that cannot be planned: {error.Message}";
        }
        finally
        {
            isPlanning = false;
        }
    }
}
