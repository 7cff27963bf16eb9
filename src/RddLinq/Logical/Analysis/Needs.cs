using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Queries;

namespace RddLinq.Logical;

internal enum OrderNeed
{
    /// <summary>Any order gives the same answer.</summary>
    None,

    /// <summary>Any order will do if it is the same each time, as for a floating-point sum.</summary>
    Repeatable,

    /// <summary>LINQ's order.</summary>
    Exact,
}

internal enum Demand
{
    /// <summary>Every row is read.</summary>
    All,

    /// <summary>The caller enumerates the rows, and may stop.</summary>
    Stream,

    /// <summary>The query itself stops early.</summary>
    Prefix,
}

/// <summary>What the operators above a node can observe of its rows. It is derived from the root down.</summary>
/// <param name="Layout">An RDD operator sees which rows are in which partition.</param>
/// <param name="MayRecutFiles">It only reduces each partition by an associative function, so splits that the user did not choose may differ.</param>
internal readonly record struct Needs(OrderNeed Order, Demand Demand, bool Layout = false, bool MayRecutFiles = false)
{
    public static Needs Everything => new(OrderNeed.Exact, Demand.All);

    public Needs OfInput(PlanNode node, int index) => node switch
    {
        Result result => result.Needs,
        Filter or Project or Expand => this,
        Number => this with { Order = OrderNeed.Exact },
        Unordered => this with { Order = OrderNeed.None },
        Join when index == 0 => this,
        Join { Searches: true, Right: not (Group or Aggregate) } => new(OrderNeed.Exact, Demand.Stream),
        Join { Kind: JoinKind.Mark, Residual: null } => new(OrderNeed.None, Demand.All),
        Join { Kind: JoinKind.Mark } or Join { TakesFirst: true } => Everything,
        Join => new(Order, Demand.All),
        Aggregate { PerPartition: true } => Everything with { Layout = true, MayRecutFiles = MayRecutFiles },
        Aggregate aggregate => new(aggregate.Calls.Select(call => call.Order).Append(aggregate.IsTotal ? OrderNeed.None : OfKeys(aggregate)).Max(), Demand.All),
        Distinct distinct => new(ShowsOnlyKeys(distinct) ? OfKeys(distinct) : OrderNeed.Exact, Demand),
        Sort sort => new(sort.RestoresOrder ? OrderNeed.None : OrderNeed.Exact, Demand.All),
        Positional { Kind: PositionalKind.Take or PositionalKind.TakeWhile } => new(OrderNeed.Exact, Demand.Prefix),
        Positional { Kind: PositionalKind.TakeLast or PositionalKind.Reverse } => Everything,
        Positional or WholeRows { Kind: WholeRowsKind.Chunk } => new(OrderNeed.Exact, Demand),
        WholeRows { Kind: WholeRowsKind.Concat } => this,
        WholeRows { Kind: WholeRowsKind.DefaultIfEmpty } => this with { Layout = false },
        WholeRows { Kind: WholeRowsKind.Zip } => new(OrderNeed.Exact, Demand == Demand.Prefix ? Demand : Demand.Stream),
        WholeRows step => new(
            OrderNeed.Exact,
            step.Traits.HasFlag(StepTraits.Shuffles) ? Demand.All : Demand,
            !step.Traits.HasFlag(StepTraits.AnyLayout),
            step.Traits.HasFlag(StepTraits.GathersPartials)),
        _ => Everything,
    };

    private static bool ShowsOnlyKeys(Distinct node) => node.Keys.All(key => key.Value is Column) && node.Output.Count == node.Keys.Length;

    /// <summary>Groups come in order of first appearance, and show the first of several equal keys.</summary>
    private OrderNeed OfKeys(KeyedNode node) => node is Aggregate { ShowsAnyKey: true } || node.Keys.All(KeyTypes.IsExact) ? Order : OrderNeed.Exact;
}
