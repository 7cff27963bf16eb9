using System.Collections.Immutable;
using System.Linq.Expressions;
using RddLinq.Execution.Expressions;

namespace RddLinq.Logical;

/// <summary>
/// A node of a logical plan. Its rows are sets of <see cref="Column"/>s, each defined by exactly one node, so a node can move
/// wherever the columns that it reads exist. Nodes are immutable and are compared by reference.
/// </summary>
internal abstract record PlanNode
{
    private ImmutableHashSet<Column>? output;

    protected PlanNode()
    {
    }

    /// <summary>A changed copy derives its properties anew.</summary>
    protected PlanNode(PlanNode original)
    {
    }

    public abstract ImmutableArray<PlanNode> Inputs { get; }

    /// <summary>The columns that the node's rows have.</summary>
    public ImmutableHashSet<Column> Output => output ??= StackGuard.Run(this, static node => node.DeriveOutput());

    /// <summary>Every expression that the node itself evaluates.</summary>
    public abstract IEnumerable<Expression> Expressions { get; }

    public abstract PlanNode WithInputs(ImmutableArray<PlanNode> inputs);

    public abstract PlanNode WithExpressions(Func<Expression, Expression> rewrite);

    public bool Provides(Expression expression) => expression.Columns().TrueForAll(Output.Contains);

    public sealed override string ToString() => GetType().Name;

    protected abstract ImmutableHashSet<Column> DeriveOutput();
}

/// <summary>A node with one input, whose columns it passes on unless it says otherwise.</summary>
internal abstract record UnaryNode(PlanNode Input) : PlanNode
{
    public sealed override ImmutableArray<PlanNode> Inputs => [Input];

    public sealed override PlanNode WithInputs(ImmutableArray<PlanNode> inputs) => this with { Input = inputs[0] };

    protected override ImmutableHashSet<Column> DeriveOutput() => Input.Output;
}
