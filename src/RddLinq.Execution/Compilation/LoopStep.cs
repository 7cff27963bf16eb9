using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;
using RddLinq.Execution.Keys;

namespace RddLinq.Execution.Compilation;

/// <summary>What a loop does with each row.</summary>
internal abstract record LoopStep
{
    public virtual IEnumerable<Expression> Expressions => [];

    public virtual IEnumerable<Column> Defines => [];
}

internal sealed record LetStep(Column Column, Expression Value) : LoopStep
{
    public override IEnumerable<Expression> Expressions => [Value];

    public override IEnumerable<Column> Defines => [Column];
}

/// <param name="IsTentative">The row passes if the predicate throws, because a later step checks it again.</param>
internal sealed record WhereStep(Expression Predicate, bool IsTentative = false) : LoopStep
{
    public override IEnumerable<Expression> Expressions => [Predicate];
}

internal sealed record ForEachStep(Column Item, Expression Collection) : LoopStep
{
    public override IEnumerable<Expression> Expressions => [Collection];

    public override IEnumerable<Column> Defines => [Item];
}

/// <summary>Drops rows that a <see cref="Sorting.Cutoff"/> shows not to be among the first <paramref name="Count"/> of a sort.</summary>
internal sealed record CutoffStep(Expression Prefix, Expression Count) : LoopStep
{
    public override IEnumerable<Expression> Expressions => [Prefix, Count];
}

/// <summary>Gives each row a <see cref="Positions">position</see>.</summary>
internal sealed record NumberStep(Column Position) : LoopStep
{
    public override IEnumerable<Column> Defines => [Position];
}

/// <summary>Adds each row to one of the task's counters. Only an analyzed plan has these.</summary>
internal sealed record CountStep(int Counter) : LoopStep;

/// <summary>Looks each row up in a join table.</summary>
/// <param name="Table">Holds the <see cref="JoinTable{TKey, TRow}"/>.</param>
/// <param name="Payload">The columns that are packed in the table's rows.</param>
/// <param name="Residual">What a pair with equal keys must also satisfy.</param>
/// <param name="Matched">Says whether the row found a partner; null for an inner join.</param>
internal sealed record ProbeStep(
    Slot Table, JoinKind Kind, KeyShape Key, ImmutableArray<Expression> KeyParts,
    ImmutableArray<Column> Payload, Expression? Residual, Column? Matched) : LoopStep
{
    /// <summary>A table whose stage failed holds the rows up to there, and the failure is for the rows that run out of partners.</summary>
    public bool Searches { get; init; }

    /// <summary>A left join gives a row its first partner only.</summary>
    public bool TakesFirst { get; init; }

    public bool ResidualMayFail { get; init; }

    /// <summary>A row is passed on once at most, whatever the number of its partners.</summary>
    public bool MatchesOnce => Kind == JoinKind.Mark || TakesFirst;

    /// <summary>Receives the table's failure in place of its being thrown.</summary>
    public Column? Failure { get; init; }

    public override IEnumerable<Expression> Expressions => Residual is null ? KeyParts : [.. KeyParts, Residual];

    public override IEnumerable<Column> Defines => [.. Kind == JoinKind.Mark ? [] : Payload, .. new[] { Matched, Failure }.OfType<Column>()];
}
