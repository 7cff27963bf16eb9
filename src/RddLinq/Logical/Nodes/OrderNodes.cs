using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

internal sealed record SortKey(Expression Value, bool Descending = false, Expression? Comparer = null);

/// <summary>A stable sort.</summary>
/// <param name="Limit">Only this many rows are wanted, which makes it a top-k.</param>
/// <param name="RestoresOrder">The optimizer added it, to put rows back in LINQ's order by their <see cref="Number"/>s.</param>
internal sealed record Sort(PlanNode Input, ImmutableArray<SortKey> Keys, Expression? Limit = null, bool RestoresOrder = false) : UnaryNode(Input)
{
    public override IEnumerable<Expression> Expressions => Keys.SelectMany(key => new[] { key.Value, key.Comparer }).Append(Limit).OfType<Expression>();

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) =>
        this with { Keys = [.. Keys.Select(key => key with { Value = rewrite(key.Value) })] };
}

internal enum PositionalKind
{
    Take,
    Skip,
    TakeLast,
    SkipLast,
    TakeWhile,
    SkipWhile,
    Reverse,
    Index,

    /// <summary>Adds a column whose value for each row is computed from its value for the row before.</summary>
    Running,
}

/// <summary>Keeps, drops, reverses or numbers rows by where they stand.</summary>
/// <param name="Argument">A count as a long, a predicate, or the next value of a running column.</param>
/// <param name="Index">The column that <see cref="PositionalKind.Index"/> or <see cref="PositionalKind.Running"/> adds.</param>
internal sealed record Positional(PlanNode Input, PositionalKind Kind, Expression? Argument = null, Column? Index = null) : UnaryNode(Input)
{
    public override IEnumerable<Expression> Expressions => Argument is null ? [] : [Argument];

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => Argument is null ? this : this with { Argument = rewrite(Argument) };

    protected override ImmutableHashSet<Column> DeriveOutput() => Index is null ? Input.Output : Input.Output.Add(Index);
}
