using System.Text;
using RddLinq.Logical;
using RddLinq.Physical;

namespace RddLinq.Explain;

/// <summary>Writes whole plans as text.</summary>
internal static class PlanText
{
    /// <summary>Beyond this a tree stops indenting, so that a deep one stays linear in size.</summary>
    private const int MaxIndent = 120;

    /// <param name="shown">Chooses the form in which each plan, nested ones too, is shown.</param>
    public static string Tree(PlanNode root, IReadOnlyList<object?> values, Func<Result, Result>? shown = null)
    {
        var (text, nodes) = (new StringBuilder(), new NodeText(values));
        Write(root);
        for (var number = 1; number <= nodes.Nested.Count; number++)
        {
            text.Append('\n').Append("Subquery ").Append(number).Append('\n');
            Write(nodes.Nested.First(pair => pair.Value == number).Key.Plan!);
        }

        return text.ToString();

        void Write(PlanNode plan)
        {
            var pending = new Stack<(PlanNode Node, string Branch, string Indent)>([(plan is Result result ? (shown?.Invoke(result) ?? result).Input : plan, "", "")]);
            while (pending.TryPop(out var next))
            {
                text.Append(next.Branch).Append(nodes.Of(next.Node)).Append('\n');
                var inputs = next.Node.Inputs;
                var indent = next.Indent.Length > MaxIndent ? next.Indent[..MaxIndent] : next.Indent;
                for (var i = inputs.Length - 1; i >= 0; i--)
                {
                    pending.Push(i == inputs.Length - 1 ? (inputs[i], indent + "└─ ", indent + "   ") : (inputs[i], indent + "├─ ", indent + "│  "));
                }
            }
        }
    }

    public static string Stages(IReadOnlyList<StageOutline> stages, IReadOnlyList<object?> values)
    {
        var nodes = new NodeText(values);
        return string.Join('\n', stages.Select(stage =>
            $"Stage {stage.Number} → {stage.Destination}\n{string.Concat(stage.Lines.Select(line => $"{new string(' ', 2 + (2 * line.Depth))}{Line(line, nodes)}\n"))}"));
    }

    public static string Line(PlanLine line, NodeText nodes) =>
        string.Join(' ', new[] { line.Label, line.Node is null ? null : nodes.Of(line.Node) }.OfType<string>()) + (line.Note is null ? "" : $"  ({line.Note})");
}
