using System.Globalization;
using System.Linq.Expressions;
using System.Text;
using RddLinq.Execution.Expressions;
using RddLinq.Parsing;
using RddLinq.Queries;
using RddLinq.Rdd.Partitioning;
using RddLinq.Rdd.Persistence;

namespace RddLinq.Rdd.Lineage;

/// <summary>Writes a query's operators as they were applied, without planning it.</summary>
internal sealed class LineageText(RddContext context)
{
    /// <summary>Deeper stages are not indented further, so that the text of a long loop stays linear in size.</summary>
    private const int MaxIndent = 32;

    public string Write(Expression query)
    {
        var (text, seen) = (new StringBuilder(), new HashSet<Expression>());
        var pending = new Stack<(Expression Query, int Depth, bool StartsBranch)>([(query, 0, true)]);
        while (pending.TryPop(out var next))
        {
            var node = Resolve(next.Query);
            var persisted = PersistedQuery.For(node);
            var inputs = persisted?.CheckpointFolder is null ? Inputs(node) : [];
            var isRepeat = inputs.Count > 0 && !seen.Add(node);
            text.Append(Margin(node, next.Depth, next.StartsBranch))
                .Append(persisted?.CheckpointFolder is null ? Name(node) : "Checkpoint")
                .Append(persisted is { Level: not StorageLevel.None } ? $" [{persisted.Level}]" : "")
                .Append(isRepeat ? " (as above)\n" : "\n");
            var branches = inputs.Count > 1 || StepOf(node)?.Traits.HasFlag(StepTraits.Shuffles) == true;
            for (var i = isRepeat ? -1 : inputs.Count - 1; i >= 0; i--)
            {
                pending.Push((inputs[i], next.Depth + (branches ? 1 : 0), branches));
            }
        }

        return text.ToString();
    }

    private static Expression Resolve(Expression query) =>
        !Parameterizer.IsOperator(query) && Captures.Evaluate(query) is IRddQuery other ? other.Expression : query;

    private static List<Expression> Inputs(Expression query) => Parameterizer.IsOperator(query) && query is MethodCallExpression call
        ? [.. call.Arguments.Where((_, index) => OperatorCall.RolesOf(call.Method)[index] == ArgumentRole.Query)]
        : [];

    private static PartitionStep? StepOf(Expression query) =>
        query is MethodCallExpression { Arguments: [.., ConstantExpression { Value: PartitionStep step }] } ? step : null;

    /// <summary>A fused RDD operator is a LINQ operator around a delegate that bears its name.</summary>
    private static string Name(Expression query)
    {
        if (!Parameterizer.IsOperator(query))
        {
            return (Captures.Evaluate(query) as IRddQuery)?.Source?.Description is { } source ? $"Scan {source}" : "Scan collection";
        }

        var call = (MethodCallExpression)query;
        string? function = null;
        foreach (var argument in call.Arguments.Where((_, index) => OperatorCall.RolesOf(call.Method)[index] != ArgumentRole.Query))
        {
            argument.Walk(node => function ??= (node as NamedValue)?.Name);
        }

        return StepOf(query)?.Description ?? (function is null ? call.Method.Name : char.ToUpperInvariant(function[0]) + function[1..]);
    }

    /// <summary>A branch starts with its partition count.</summary>
    private string Margin(Expression query, int depth, bool startsBranch)
    {
        var indent = new string(' ', 3 * Math.Min(depth, MaxIndent));
        return startsBranch
            ? string.Create(CultureInfo.InvariantCulture, $"{(depth == 0 ? "" : indent[2..] + "+-")}({QueryLayout.Of(query, context).Count()}) ")
            : indent + " |  ";
    }
}
