using System.Linq.Expressions;
using RddLinq.Execution.Naming;

namespace RddLinq.Explain.CSharp;

// The compiler never puts these nodes in a tree; they come from trees built by hand.
internal sealed partial class ExpressionWriter
{
    private Code Statement(Expression node) => node switch
    {
        BlockExpression { Variables.Count: 0, Expressions: [var only] } => Visit(only),
        _ => new(StatementText(node), Precedence.Assignment),
    };

    private string StatementText(Expression node) => node switch
    {
        BlockExpression block => Block(block),
        ConditionalExpression { IfFalse: DefaultExpression } choice => $"if ({Write(choice.Test)}) {Body(choice.IfTrue)}",
        ConditionalExpression choice => $"if ({Write(choice.Test)}) {Body(choice.IfTrue)} else {Body(choice.IfFalse)}",
        LoopExpression loop => $"while (true) {Body(loop.Body)}",
        GotoExpression jump => Jump(jump),
        LabelExpression label => $"{Label(label.Target)}:{Spaced(label.DefaultValue)}",
        SwitchExpression choice => Switch(choice),
        TryExpression attempt => Try(attempt),
        _ => $"<{node.NodeType}>",
    };

    private string Block(BlockExpression block)
    {
        IEnumerable<string> declarations = block.Variables.Select(variable => $"{TypeNames.Of(variable.Type)} {Name(variable)};");
        return $"{{ {string.Join(' ', declarations.Concat(block.Expressions.Select(Terminated)))} }}";
    }

    private string Terminated(Expression node)
    {
        string text = Write(node);
        return node is BlockExpression or LoopExpression or TryExpression or SwitchExpression or ConditionalExpression && text.EndsWith('}')
            ? text
            : text + ";";
    }

    private string Body(Expression node) => node is BlockExpression block ? Nested(() => new(Block(block))).Text : $"{{ {Terminated(node)} }}";

    private string Spaced(Expression? node) => node is null ? "" : " " + Write(node);

    private string Label(LabelTarget target) => string.IsNullOrEmpty(target.Name) ? InventName(target, "label") : target.Name;

    private string Jump(GotoExpression jump) => Keyword(jump) + Spaced(jump.Value);

    private string Keyword(GotoExpression jump) => jump.Kind switch
    {
        GotoExpressionKind.Return => "return",
        GotoExpressionKind.Break => "break",
        GotoExpressionKind.Continue => "continue",
        _ => "goto " + Label(jump.Target),
    };

    private string Switch(SwitchExpression node)
    {
        string value = Write(node.SwitchValue, Precedence.Unary);
        List<string> arms = [.. node.Cases.Select(arm => $"{string.Join(" or ", arm.TestValues.Select(Write))} => {Write(arm.Body)}")];
        if (node.DefaultBody is { } otherwise)
        {
            arms.Add($"_ => {Write(otherwise)}");
        }

        return $"{value} switch {TypeNames.Braced(arms)}";
    }

    private string Try(TryExpression node) =>
        $"try {Body(node.Body)}{string.Concat(node.Handlers.Select(Catch))}{Clause("fault", node.Fault)}{Clause("finally", node.Finally)}";

    private string Catch(CatchBlock handler)
    {
        string filter = handler.Filter is null ? "" : $" when ({Write(handler.Filter)})";
        return $" catch ({TypeNames.Of(handler.Test)}{Spaced(handler.Variable)}){filter} {Body(handler.Body)}";
    }

    private string Clause(string keyword, Expression? body) => body is null ? "" : $" {keyword} {Body(body)}";
}
