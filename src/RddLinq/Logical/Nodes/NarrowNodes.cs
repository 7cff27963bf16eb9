using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

internal enum FilterRole
{
    Ordinary,

    /// <summary>An early copy of a predicate that may throw. It lets a row pass if it does throw.</summary>
    Tentative,

    /// <summary>A predicate that stays where it was written, and of which a tentative copy runs earlier.</summary>
    Confirming,
}

internal sealed record Filter(PlanNode Input, Expression Predicate, FilterRole Role = FilterRole.Ordinary) : UnaryNode(Input)
{
    public override IEnumerable<Expression> Expressions => [Predicate];

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this with { Predicate = rewrite(Predicate) };
}

/// <param name="IsWholeRow">It is the result of a Select, which LINQ runs for its effects even if nothing reads the result.</param>
internal sealed record Binding(Column Column, Expression Value, bool IsWholeRow = false);

/// <summary>Adds columns, in order; each may read those before it.</summary>
internal sealed record Project(PlanNode Input, ImmutableArray<Binding> Bindings) : UnaryNode(Input)
{
    public override IEnumerable<Expression> Expressions => Bindings.Select(binding => binding.Value);

    /// <summary>The input itself if there is nothing to add.</summary>
    public static PlanNode Over(PlanNode input, IEnumerable<Binding> bindings) =>
        bindings.ToImmutableArray() is { IsEmpty: false } some ? new Project(input, some) : input;

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) =>
        this with { Bindings = [.. Bindings.Select(binding => binding with { Value = rewrite(binding.Value) })] };

    /// <summary>The bindings that these columns are computed from, directly or not.</summary>
    public ImmutableArray<Binding> BindingsBehind(IEnumerable<Column> columns)
    {
        var wanted = columns.ToHashSet();
        var found = new Stack<Binding>();
        foreach (var binding in Bindings.Reverse().Where(binding => wanted.Contains(binding.Column)))
        {
            wanted.UnionWith(binding.Value.Columns());
            found.Push(binding);
        }

        return [.. found];
    }

    protected override ImmutableHashSet<Column> DeriveOutput() => Input.Output.Union(Bindings.Select(binding => binding.Column));
}

/// <summary>Repeats each row for each item of a collection.</summary>
internal sealed record Expand(PlanNode Input, Column Item, Expression Collection) : UnaryNode(Input)
{
    /// <summary>It has one input row, so it only reads the collection.</summary>
    public bool IsSource => Input is WholeRows { Kind: WholeRowsKind.Value };

    public override IEnumerable<Expression> Expressions => [Collection];

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this with { Collection = rewrite(Collection) };

    protected override ImmutableHashSet<Column> DeriveOutput() => Input.Output.Add(Item);
}

/// <summary>Adds a long that ascends with the rows, so that their order can be restored later. It needs no counting.</summary>
internal sealed record Number(PlanNode Input, Column Position) : UnaryNode(Input)
{
    public override IEnumerable<Expression> Expressions => [];

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this;

    protected override ImmutableHashSet<Column> DeriveOutput() => Input.Output.Add(Position);
}

/// <summary>The user has said that the order of these rows does not matter.</summary>
internal sealed record Unordered(PlanNode Input) : UnaryNode(Input)
{
    public override IEnumerable<Expression> Expressions => [];

    public override PlanNode WithExpressions(Func<Expression, Expression> rewrite) => this;
}
