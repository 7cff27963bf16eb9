using System.Linq.Expressions;

namespace RddLinq.Execution.Compilation.Text;

/// <summary>A string that is part of another and has not been created. It can be measured, hashed and compared where it lies.</summary>
internal sealed class TextSlice(ParameterExpression text, ParameterExpression start, ParameterExpression length) : Expression
{
    public Expression Length => length;

    /// <summary>The whole text, the start and the length.</summary>
    public Expression[] Parts => [text, start, length];

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override Type Type => typeof(string);

    public override bool CanReduce => true;

    public override Expression Reduce() => Call(text, nameof(string.Substring), null, start, length);

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}
