namespace RddLinq;

/// <summary>Which of a query's plans to show.</summary>
public enum ExplainMode
{
    /// <summary>The query as it was written.</summary>
    Logical,

    /// <summary>The query after the optimizer's rules.</summary>
    Optimized,

    /// <summary>The stages that run, with what is fused in each and where its rows go.</summary>
    Physical,

    /// <summary>All three, and the rules that fired.</summary>
    Extended,

    /// <summary>Runs the query, and shows the physical plan with what each part did.</summary>
    Analyze,
}
