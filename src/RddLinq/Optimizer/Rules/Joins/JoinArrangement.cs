using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>A new tree being built from a <see cref="JoinGraph"/>, with the keys and filters that have no place in it yet.</summary>
internal sealed class JoinArrangement(JoinGraph graph, List<JoinKey> keys, Estimates estimates)
{
    /// <summary>How many more rows a many-to-many join is taken to give than a join by a key.</summary>
    private const double ManyToMany = 1000;

    private readonly List<JoinKey> unusedKeys = [.. keys];
    private readonly List<Filter> unusedFilters = [.. graph.Filters];

    public List<Join> Joins { get; } = [];

    /// <summary>Joins the two parts that give the fewest rows, until one is left.</summary>
    public PlanNode Greedy(List<PlanNode> parts)
    {
        Join BuildingOnSmaller(PlanNode first, PlanNode second) => estimates.Rows(second) > estimates.Rows(first) ? Pair(second, first) : Pair(first, second);
        while (parts.Count > 1)
        {
            var best = parts.SelectMany((first, i) => parts.Skip(i + 1), BuildingOnSmaller)
                .MinBy(join => (join.Keys.IsEmpty, estimates.Rows(join) * (Multiplies(join) ? ManyToMany : 1)))!;
            bool IsJoined(PlanNode part) => ReferenceEquals(part, best.Left) || ReferenceEquals(part, best.Right);
            var position = parts.FindIndex(IsJoined);
            parts.RemoveAll(IsJoined);
            parts.Insert(position, Apply(best));
        }

        return parts[0];
    }

    public Join Pair(PlanNode left, PlanNode right)
    {
        bool Fits(JoinKey key) => left.Provides(key.Left) && right.Provides(key.Right);
        return new(left, right, JoinKind.Inner, [.. unusedKeys.Select(key => Fits(key) ? key : key.Swapped).Where(Fits)]) { IsArranged = true };
    }

    /// <summary>The join, under the filters that it makes possible.</summary>
    public PlanNode Apply(Join join)
    {
        Joins.Add(join);
        unusedKeys.RemoveAll(key => join.Keys.Contains(key) || join.Keys.Contains(key.Swapped));

        // A key that reads both of these inputs on one side can now only be checked as a filter.
        PlanNode joined = join;
        foreach (var key in unusedKeys.FindAll(key => join.Provides(key.Left) && join.Provides(key.Right)))
        {
            unusedKeys.Remove(key);
            joined = new Filter(joined, key.AsTest());
        }

        foreach (var filter in unusedFilters.FindAll(filter => join.Provides(filter.Predicate)))
        {
            unusedFilters.RemoveAll(other => ReferenceEquals(other, filter));
            joined = filter with { Input = joined };
        }

        return joined;
    }

    /// <summary>Two tables that share a column with a third, much smaller one are related many to many, not by a key.</summary>
    private bool Multiplies(Join join) => !join.Keys.IsEmpty && join.Keys.All(key =>
    {
        bool IsShared(Expression side) => ShapeWriter.AreSame(side, key.Left) || ShapeWriter.AreSame(side, key.Right);
        bool HasFewValues(Expression side) => graph.Inputs.Find(input => input.Provides(side)) is { } third
            && estimates.KeyValues(third, third, [new JoinKey(side, side)]) * 8 < estimates.KeyValues(join.Left, join.Right, [key]);
        return keys.Where(other => other != key && other != key.Swapped)
            .Any(other => (IsShared(other.Left) && HasFewValues(other.Right)) || (IsShared(other.Right) && HasFewValues(other.Left)));
    });
}
