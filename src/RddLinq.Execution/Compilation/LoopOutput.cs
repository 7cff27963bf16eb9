using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Aggregates;
using RddLinq.Execution.Keys;

namespace RddLinq.Execution.Compilation;

/// <summary>Where a loop's rows end up.</summary>
internal abstract record LoopOutput
{
    public abstract IEnumerable<Expression> Expressions { get; }

    /// <summary>The type of the rows that come out.</summary>
    public abstract Type RowType { get; }
}

internal sealed record EmitOutput(Expression Row) : LoopOutput
{
    public override IEnumerable<Expression> Expressions => [Row];

    public override Type RowType => Row.Type;
}

/// <summary>One row comes out: the accumulators' states.</summary>
internal sealed record FoldOutput(Accumulation Accumulation) : LoopOutput
{
    public override IEnumerable<Expression> Expressions => Accumulation.Expressions;

    public override Type RowType => Accumulation.StateType;
}

/// <summary>One row comes out for each key, with the accumulators' states.</summary>
internal sealed record GroupOutput(KeyShape Key, ImmutableArray<Expression> KeyParts, Accumulation Accumulation) : LoopOutput
{
    public override IEnumerable<Expression> Expressions => [.. KeyParts, .. Accumulation.Expressions];

    public override Type RowType => Keyed.TypeOf(Key.Type, Accumulation.StateType);
}
