using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;

namespace RddLinq.Logical;

/// <param name="SkipsNull">Null matches nothing, as in LINQ's joins; with <c>==</c> it matches null.</param>
internal sealed record JoinKey(Expression Left, Expression Right, Expression? Comparer = null, bool SkipsNull = false)
{
    public JoinKey Swapped => this with { Left = Right, Right = Left };
}

/// <summary>Pairs rows with equal keys, in left and then right order. With no keys, every pair has equal keys.</summary>
/// <param name="Matched">Whether the left row found a partner; null for an inner join.</param>
/// <param name="Residual">What a pair must also satisfy to match.</param>
internal sealed record Join(PlanNode Left, PlanNode Right, JoinKind Kind, ImmutableArray<JoinKey> Keys, Column? Matched = null, Expression? Residual = null) : PlanNode
{
    /// <summary>The optimizer chose its sides.</summary>
    public bool IsArranged { get; init; }

    public override ImmutableArray<PlanNode> Inputs => [Left, Right];

    public override IEnumerable<Expression> Expressions =>
        Keys.SelectMany(key => new[] { key.Left, key.Right, key.Comparer }).Append(Residual).OfType<Expression>();

    public override PlanNode WithInputs(ImmutableArray<PlanNode> inputs) => this with { Left = inputs[0], Right = inputs[1] };

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this with
    {
        Keys = [.. Keys.Select(key => key with { Left = rewrite(key.Left), Right = rewrite(key.Right) })],
        Residual = Residual is null ? null : rewrite(Residual),
    };

    protected override ImmutableHashSet<Column> DeriveOutput()
    {
        var columns = Kind == JoinKind.Mark ? Left.Output : Left.Output.Union(Right.Output);
        return Matched is null ? columns : columns.Add(Matched);
    }
}
