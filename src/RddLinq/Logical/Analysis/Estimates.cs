using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;

namespace RddLinq.Logical;

/// <summary>Guesses row counts from the sources' sizes alone, taking a join's key to be unique in the smaller of its tables.</summary>
/// <param name="given">Rows that are known better than the facts tell them; null for any other node.</param>
internal sealed class Estimates(Facts facts, Func<PlanNode, Estimates, double?>? given = null)
{
    /// <summary>Stands for a source of unknown size: larger than a typical lookup table.</summary>
    private const double UnknownRows = 1 << 20;

    private readonly Dictionary<PlanNode, double> known = new(ReferenceEqualityComparer.Instance);

    public static double Selectivity(Expression predicate) => !StackGuard.HasRoom ? 1 : predicate switch
    {
        BinaryExpression { NodeType: ExpressionType.AndAlso } both => Selectivity(both.Left) * Selectivity(both.Right),
        BinaryExpression { NodeType: ExpressionType.OrElse } either => Math.Min(1, Selectivity(either.Left) + Selectivity(either.Right)),
        { NodeType: ExpressionType.Equal } or MethodCallExpression => 0.1,
        { NodeType: ExpressionType.NotEqual } => 0.9,
        _ => 0.4,
    };

    public double Rows(PlanNode node) => known.TryGetValue(node, out var rows) ? rows
        : known[node] = StackGuard.Run(node, node => given?.Invoke(node, this) ?? Math.Max(1, Derive(node)));

    /// <summary>How many different values the keys of a join are taken to have.</summary>
    public double KeyValues(PlanNode left, PlanNode right, IEnumerable<JoinKey> keys) =>
        keys.Select(key => Math.Min(TableRows(left, key.Left), TableRows(right, key.Right))).DefaultIfEmpty(1).Max();

    /// <summary>The size of the table that a key comes from, before any filter.</summary>
    private double TableRows(PlanNode node, Expression key)
    {
        var columns = key.Columns();
        while (node.Inputs.FirstOrDefault(input => columns.Count > 0 && columns.TrueForAll(input.Output.Contains)) is { } source)
        {
            node = source;
        }

        return node is Project project ? project.Nodes().OfType<Scan>().Select(Rows).DefaultIfEmpty(Rows(node)).Max() : Rows(node);
    }

    private double Derive(PlanNode node) => node switch
    {
        Scan scan => facts.EstimatedRows(scan) ?? UnknownRows,
        Filter filter => Rows(filter.Input) * (filter.Role == FilterRole.Confirming ? 1 : Selectivity(filter.Predicate)),
        Expand { IsSource: true } => UnknownRows,
        Expand expand => Rows(expand.Input) * 4,
        Join { Kind: JoinKind.Inner } join => Rows(join.Left) * Rows(join.Right) / KeyValues(join.Left, join.Right, join.Keys),
        Aggregate { IsTotal: true } => 1,
        KeyedNode keyed => Rows(keyed.Input) / 4,
        Sort { Limit: not null } or Positional { Kind: PositionalKind.Take or PositionalKind.TakeLast } => Math.Min(100, Rows(node.Inputs[0])),
        WholeRows { Kind: WholeRowsKind.Concat or WholeRowsKind.Value } => node.Inputs.Sum(Rows),
        Reuse reuse => Rows(reuse.Query.Plan),
        _ => Rows(node.Inputs[0]),
    };
}
