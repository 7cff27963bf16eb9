using System.Linq.Expressions;
using System.Reflection;
using RddLinq.Execution.Naming;

namespace RddLinq.Explain.CSharp;

internal sealed partial class ExpressionWriter
{
    private string New(NewExpression node)
    {
        if (node.Constructor is not { } constructor)
        {
            return $"new {TypeNames.Of(node.Type)}()";
        }

        return GeneratedNames.IsAnonymous(node.Type) ? "new " + TypeNames.Braced(constructor.GetParameters().Zip(node.Arguments, AnonymousMember))
            : TypeNames.IsTuple(node.Type) ? $"({List(TupleItems(node))})"
            : $"new {TypeNames.Of(node.Type)}({List(WrittenArguments(constructor, node.Arguments))})";
    }

    private string AnonymousMember(ParameterInfo member, Expression value)
    {
        if (GeneratedNames.IsTransparentIdentifier(member.Name))
        {
            return string.Join(", ", TypeNames.MemberNames(member.ParameterType));
        }

        Code code = Visit(value);
        bool namesItself = code.Precedence == Precedence.Primary
            && (code.Text == member.Name || code.Text.EndsWith("." + member.Name, StringComparison.Ordinal));
        return namesItself ? code.Text : $"{member.Name} = {code.Text}";
    }

    private static IEnumerable<Expression> TupleItems(NewExpression tuple) =>
        tuple.Arguments is { Count: 8 } and [.., NewExpression rest] ? tuple.Arguments.Take(7).Concat(TupleItems(rest)) : tuple.Arguments;

    private string NewArray(NewArrayExpression node)
    {
        Type element = node.Type.GetElementType()!;
        if (node.NodeType == ExpressionType.NewArrayBounds)
        {
            return $"new {TypeNames.Of(element)}[{List(node.Expressions)}]";
        }

        bool inferred = node.Expressions.Any(item => Conversions.StripImplicit(item).Type == element);
        return $"{(inferred ? "new[]" : "new " + TypeNames.Of(node.Type))} {TypeNames.Braced(node.Expressions.Select(Write))}";
    }

    /// <summary>What comes before an initializer, where empty parentheses are left out.</summary>
    private string Constructor(NewExpression node) => node.Arguments.Count == 0 ? "new " + TypeNames.Of(node.Type) : New(node);

    private string Bindings(IEnumerable<MemberBinding> bindings) =>
        TypeNames.Braced(bindings.Select(binding => $"{binding.Member.Name} = {BoundValue(binding)}"));

    private string BoundValue(MemberBinding binding) => binding switch
    {
        MemberAssignment assignment => Write(assignment.Expression),
        MemberListBinding list => Elements(list.Initializers),
        _ => Nested(() => new(Bindings(((MemberMemberBinding)binding).Bindings))).Text,
    };

    private string Elements(IEnumerable<ElementInit> elements) => TypeNames.Braced(
        elements.Select(element => element.Arguments is [var only] ? Write(only) : TypeNames.Braced(element.Arguments.Select(Write))));
}
