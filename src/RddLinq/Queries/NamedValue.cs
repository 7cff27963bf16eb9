using System.Linq.Expressions;

namespace RddLinq.Queries;

/// <summary>A value in a tree that plans show by name, as they show a captured variable. RDD operators pass delegates this way.</summary>
internal sealed class NamedValue(string name, object value, Type type) : Expression
{
    public string Name => name;

    public object Value => value;

    public override Type Type => type;

    public override ExpressionType NodeType => ExpressionType.Extension;

    public override bool CanReduce => true;

    public override Expression Reduce() => Constant(value, type);

    protected override Expression VisitChildren(ExpressionVisitor visitor) => this;
}
