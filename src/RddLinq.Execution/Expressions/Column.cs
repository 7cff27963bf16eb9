using System.Linq.Expressions;

namespace RddLinq.Execution.Expressions;

/// <summary>
/// A value that each row has. It is defined in one place in a plan and becomes a local variable in a loop, so reading it
/// twice never computes it twice.
/// </summary>
internal sealed class Column(Type type, string? name = null) : Expression
{
    private static long created;

    /// <summary>Orders columns by creation; never shown.</summary>
    public long Serial { get; } = Interlocked.Increment(ref created);

    /// <summary>For plans only. A column takes the name of the first lambda parameter that receives it.</summary>
    public string? Name { get; set; } = name;

    public override Type Type => type;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override string ToString() => Name ?? "column";

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}
