using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;
using RddLinq.Execution.Joins;

namespace RddLinq.Logical;

/// <param name="SkipsNull">Null matches nothing, as in LINQ's joins; with <c>==</c> it matches null.</param>
internal sealed record JoinKey(Expression Left, Expression Right, Expression? Comparer = null, bool SkipsNull = false)
{
    /// <summary>It comes from a filter that LINQ tests only on the rows that another condition between inputs has let through.</summary>
    public bool FollowsCondition { get; init; }

    public JoinKey Swapped => this with { Left = Right, Right = Left };

    /// <summary>The same condition, for a filter.</summary>
    public Expression AsTest() =>
        SkipsNull ? Expression.AndAlso(Left.IsNotNull(), Comparers.AreEqual(Left, Right, Comparer)) : Comparers.AreEqual(Left, Right, Comparer);
}

/// <summary>Pairs rows with equal keys, in left and then right order. With no keys, every pair has equal keys.</summary>
/// <param name="Matched">Whether the left row found a partner; null for an inner join.</param>
/// <param name="Residual">What a pair must also satisfy to match.</param>
internal sealed record Join(PlanNode Left, PlanNode Right, JoinKind Kind, ImmutableArray<JoinKey> Keys, Column? Matched = null, Expression? Residual = null)
    : PlanNode
{
    /// <summary>The optimizer chose its sides.</summary>
    public bool IsArranged { get; init; }

    /// <summary>
    /// LINQ searches the right side anew for each row and may stop early. If that side fails, its rows up to there still match,
    /// and only a row that searches past them meets the failure.
    /// </summary>
    public bool Searches { get; init; }

    /// <summary>A nested loop that LINQ enters only for the rows that a condition between earlier inputs has let through.</summary>
    public bool FollowsCondition { get; init; }

    /// <summary>A left join that gives each row its first partner only.</summary>
    public bool TakesFirst { get; init; }

    /// <summary>Receives the right side's failure in place of its being thrown, where a row may not need its search.</summary>
    public Column? Failure { get; init; }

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
        return columns.Union(new[] { Matched, Failure }.OfType<Column>());
    }
}
