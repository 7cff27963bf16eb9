using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

/// <param name="Column">Holds the key, as the group's first row had it.</param>
internal sealed record GroupKey(Column Column, Expression Value, Expression? Comparer = null);

/// <summary>A node that gives one row for each key, in order of first appearance.</summary>
internal abstract record KeyedNode(PlanNode Input, ImmutableArray<GroupKey> Keys) : UnaryNode(Input)
{
    protected IEnumerable<Expression> KeyExpressions => Keys.SelectMany(key => new[] { key.Value, key.Comparer }).OfType<Expression>();

    protected ImmutableArray<GroupKey> RewriteKeys(Func<Expression, Expression> rewrite) => [.. Keys.Select(key => key with { Value = rewrite(key.Value) })];
}

/// <summary>Builds whole groups.</summary>
/// <param name="Elements">An <see cref="IEnumerable{T}"/> of the group's <paramref name="Element"/>s.</param>
internal sealed record Group(PlanNode Input, ImmutableArray<GroupKey> Keys, Expression Element, Column Elements) : KeyedNode(Input, Keys)
{
    public override IEnumerable<Expression> Expressions => [.. KeyExpressions, Element];

    public static Group Of(PlanNode input, ImmutableArray<GroupKey> keys, Expression element) =>
        new(input, keys, element, new Column(typeof(IEnumerable<>).MakeGenericType(element.Type), "rows"));

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this with { Keys = RewriteKeys(rewrite), Element = rewrite(Element) };

    protected override ImmutableHashSet<Column> DeriveOutput() => [.. Keys.Select(key => key.Column), Elements];
}

/// <param name="State">Holds the accumulator's state, which an <see cref="AggregateValue"/> reads.</param>
/// <param name="Function">Its name in plans.</param>
/// <param name="Order">How much its result depends on the order of its rows.</param>
internal sealed record AggregateCall(Column State, string Function, AccumulatorSpec Spec, OrderNeed Order)
{
    public const string DistinctCount = "CountDistinct";

    public bool IsDistinctCount => Function == DistinctCount;
}

/// <summary>Aggregates without building groups. With no keys it gives exactly one row.</summary>
/// <param name="PerPartition">Each partition is aggregated by itself, as RDD operators do before and after a shuffle.</param>
internal sealed record Aggregate(PlanNode Input, ImmutableArray<GroupKey> Keys, ImmutableArray<AggregateCall> Calls, bool PerPartition = false)
    : KeyedNode(Input, Keys)
{
    /// <summary>It aggregates all rows into one.</summary>
    public bool IsTotal => Keys.IsEmpty;

    /// <summary>Nothing reads the key columns that could show which of several equal keys came first.</summary>
    public bool ShowsAnyKey { get; init; }

    public override IEnumerable<Expression> Expressions => [.. KeyExpressions, .. Calls.SelectMany(call => call.Spec.Expressions)];

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) =>
        this with { Keys = RewriteKeys(rewrite), Calls = [.. Calls.Select(call => call with { Spec = call.Spec.Rewrite(rewrite) })] };

    protected override ImmutableHashSet<Column> DeriveOutput() => [.. Keys.Select(key => key.Column), .. Calls.Select(call => call.State)];
}

/// <summary>Folds each key's rows in order, with functions that cannot be merged.</summary>
/// <param name="Seed">Reads only the key columns.</param>
/// <param name="Step">Reads <paramref name="State"/> and <paramref name="Item"/>, which stands for <paramref name="Element"/>.</param>
internal sealed record FoldByKey(PlanNode Input, ImmutableArray<GroupKey> Keys, Expression Element, Column Item, Column State, Expression Seed, Expression Step)
    : KeyedNode(Input, Keys)
{
    public override IEnumerable<Expression> Expressions => [.. KeyExpressions, Element, Seed, Step];

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) =>
        this with { Keys = RewriteKeys(rewrite), Element = rewrite(Element), Seed = rewrite(Seed), Step = rewrite(Step) };

    protected override ImmutableHashSet<Column> DeriveOutput() => [.. Keys.Select(key => key.Column), State];
}

/// <summary>Keeps the first row of each key, with all its columns.</summary>
internal sealed record Distinct(PlanNode Input, ImmutableArray<GroupKey> Keys) : KeyedNode(Input, Keys)
{
    public override IEnumerable<Expression> Expressions => KeyExpressions;

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this with { Keys = RewriteKeys(rewrite) };
}
