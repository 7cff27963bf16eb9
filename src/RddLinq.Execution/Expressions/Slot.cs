using System.Linq.Expressions;

namespace RddLinq.Execution.Expressions;

/// <summary>A value that each execution supplies, so that a cached plan holds no user data.</summary>
internal sealed class Slot(Type type, int index, string? name = null) : Expression
{
    public int Index => index;

    /// <summary>The captured variable's name; null for an argument, which plans show by its value.</summary>
    public string? Name => name;

    public override Type Type => type;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override string ToString() => name ?? "argument";

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}
