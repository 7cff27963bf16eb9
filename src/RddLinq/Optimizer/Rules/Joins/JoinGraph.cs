using System.Linq.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Logical;

namespace RddLinq.Optimizer.Rules;

/// <summary>A tree of inner joins taken apart into its inputs, keys and filters, and whether they may be put together in another order.</summary>
internal sealed class JoinGraph
{
    private const int MaxInputs = 24;

    private readonly RuleContext context;

    public JoinGraph(Join root, RuleContext context)
    {
        this.context = context;
        Take(root);
    }

    /// <summary>The root first.</summary>
    public List<Join> Joins { get; } = [];

    /// <summary>In the order in which LINQ nests them.</summary>
    public List<PlanNode> Inputs { get; } = [];

    public List<JoinKey> Keys { get; } = [];

    public List<Filter> Filters { get; } = [];

    public bool TriesEveryPair => Joins.Exists(join => join.Keys.IsEmpty);

    private Definitions Definitions => context.Definitions;

    /// <summary>
    /// A key of nested loops may throw for a null row, unless the query stops early: LINQ would have too, or
    /// <see cref="KeysForAnyOrder"/> sees to it.
    /// </summary>
    public bool CanMoveKeys(Needs needs)
    {
        var meetsNullRows = TriesEveryPair && Joins.TrueForAll(join => join.Searches) && needs.Demand != Demand.Prefix;
        bool CanMove(Expression side) => Definitions.IsSafe(side) || (meetsNullRows && Definitions.ToleratingNullRows(side) is not null);
        return Inputs.Count == 2 || Keys.TrueForAll(key => key.Comparer is null && CanMove(key.Left) && CanMove(key.Right));
    }

    /// <summary>A key that LINQ computes only after another condition may now come first, so it must pass over a null row.</summary>
    /// <returns>The keys, and the tests of those that were changed, which throw for a null row that meets all the other conditions.</returns>
    public (List<JoinKey> Keys, List<Expression> Checks) KeysForAnyOrder()
    {
        JoinKey Tolerant(JoinKey key) => !key.FollowsCondition ? key : key with
        {
            Left = Definitions.ToleratingNullRows(key.Left) ?? key.Left,
            Right = Definitions.ToleratingNullRows(key.Right) ?? key.Right,
        };
        var keys = Keys.ConvertAll(Tolerant);
        return (keys, [.. Keys.Except(keys).Select(key => key.AsTest())]);
    }

    /// <summary>
    /// LINQ reads an inner input only once an outer row has come, which conditions before it may never give. Nested loops with no
    /// condition between them reach every input, but read no further than their consumer does.
    /// </summary>
    public bool MayFailWhereLinqDoesNotRead(Needs needs)
    {
        var stopsEarly = needs.Demand == Demand.Prefix || (needs.Demand == Demand.Stream && !TriesEveryPair);
        if (stopsEarly && Joins.Exists(join => join.Searches))
        {
            return !Inputs.Skip(1).All(Definitions.CannotFail);
        }

        var reached = Joins.Where(join => join is { Searches: true, FollowsCondition: false } && HoldsFirstInput(join));
        return Inputs.Skip(2).Except<PlanNode>(reached.Select(join => join.Right), ReferenceEqualityComparer.Instance)
            .Any(input => !Definitions.CannotFail(input) || input.Nodes().OfType<Scan>().Any(context.Facts.IsStream));
    }

    private bool HoldsFirstInput(Join join) => join.Nodes().Any(node => ReferenceEquals(node, Inputs[0]));

    private void Take(Join join)
    {
        Joins.Add(join);
        Keys.AddRange(join.Keys);
        foreach (var side in join.Inputs)
        {
            var above = side.FiltersOnTop();
            if ((above.Count == 0 ? side : above[^1].Input) is Join { Kind: JoinKind.Inner } nested && Joins.Count < MaxInputs
                && above.TrueForAll(filter => filter.Role == FilterRole.Tentative || Definitions.IsSafe(filter.Predicate)))
            {
                Filters.AddRange(above);
                Take(nested);
            }
            else
            {
                Inputs.Add(side);
            }
        }
    }
}
