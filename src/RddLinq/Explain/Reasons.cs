using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Explain;

/// <summary>Says in plain words why a plan takes the costly way.</summary>
internal static class Reasons
{
    public const string SharedVariable = "The query runs on one thread and is not optimized, because a lambda writes a variable that it captured.";

    /// <param name="use">A use of the group that is not an aggregate; null if the rule that looks for those did not run.</param>
    /// <returns>The reason, which a plan completes with the code of <paramref name="use"/>.</returns>
    public static string WholeGroups(Expression? use) => use switch
    {
        null => "whole groups are built because PartialAggregation is switched off",
        Column => "whole groups are built because the query uses the groups themselves",
        _ => "whole groups are built because a lambda uses",
    };
}
