using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Queries;

namespace RddLinq.Logical;

internal enum WholeRowsKind
{
    Concat,

    /// <summary>Gives pairs as value tuples.</summary>
    Zip,

    /// <summary>Its argument is the size.</summary>
    Chunk,

    /// <summary>Its argument is the value.</summary>
    DefaultIfEmpty,

    /// <summary>No input, and one row: its argument.</summary>
    Value,

    /// <summary>Its argument is the slot of a <see cref="PartitionStep"/>.</summary>
    Step,
}

/// <summary>An operator that takes each input's rows as single values, so the optimizer does not look through it.</summary>
/// <param name="Rows">The row of each input.</param>
internal sealed record WholeRows(
    WholeRowsKind Kind, ImmutableArray<PlanNode> Sources, ImmutableArray<Expression> Rows, Column Row, Expression? Argument = null) : PlanNode
{
    public StepTraits Traits { get; init; }

    public override ImmutableArray<PlanNode> Inputs => Sources;

    public override IEnumerable<Expression> Expressions => Argument is null ? Rows : [.. Rows, Argument];

    public override PlanNode WithInputs(ImmutableArray<PlanNode> inputs) => this with { Sources = inputs };

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this with { Rows = [.. Rows.Select(rewrite)] };

    protected override ImmutableHashSet<Column> DeriveOutput() => [Row];
}
