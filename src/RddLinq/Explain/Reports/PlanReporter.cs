using RddLinq.Execution.Expressions;
using RddLinq.Logical;
using RddLinq.Physical;
using RddLinq.Queries;

namespace RddLinq.Explain.Reports;

/// <summary>Puts a compiled query's plans into words.</summary>
/// <param name="values">The execution's slots.</param>
internal sealed class PlanReporter(CompiledQuery plan, IReadOnlyList<object?> values)
{
    public List<PlanTree> Logical() => Trees(logical => logical);

    public List<PlanTree> Optimized() => Trees(logical => plan.Optimized.GetValueOrDefault(logical, logical));

    /// <summary>The plan as it stood between two rules.</summary>
    public List<PlanTree> At(Result moment) => Trees(logical => ReferenceEquals(logical, plan.Logical.Plan) ? moment : logical);

    /// <param name="annotate">Adds to a line what is known of it from a run.</param>
    public List<StageReport> Stages(Func<PlanLine, ReportLine, ReportLine>? annotate = null)
    {
        var labels = new ColumnLabels();
        var text = new NodeText(values, labels);
        plan.Optimized.Values.ToList().ForEach(labels.Add);
        var subqueries = plan.Stages.Where(stage => stage.Computes is not null).ToDictionary(stage => stage.Computes!, stage => stage.Number);
        return [.. plan.Stages.Select(stage =>
        {
            var destination = stage.Computes is { } subquery ? $"{text.NameOf(subquery)}, {stage.Destination}" : stage.Destination;
            var lines = stage.Lines.Select(line => Line(line, text) is { } written ? annotate?.Invoke(line, written) ?? written : null)
                .OfType<ReportLine>().ToList();
            var used = stage.Lines.SelectMany(line => line.Node?.Expressions ?? [])
                .SelectMany(expression => expression.Find<Subquery>()).Select(subquery => subqueries.GetValueOrDefault(subquery));
            var inputs = stage.Lines.Select(line => line.From ?? 0).Concat(used).Where(number => number > 0).Distinct().Order();

            // A loop whose steps all go unshown is left out with them.
            var shown = lines.Where((line, i) => line.Name != "Fused" || lines.ElementAtOrDefault(i + 1)?.Depth > line.Depth);
            return new StageReport(stage.Number, destination, [.. shown], [.. inputs]);
        })];
    }

    private static ReportLine? Line(PlanLine line, NodeText text)
    {
        var node = line.Node is null ? null : text.Of(line.Node);
        var notes = new[] { NodeText.NoteOn(line.Node), line.Cause is null ? line.Note : $"{line.Note} {text.Code(line.Cause)}" }.OfType<string>().ToList();
        return (line.Label ?? node) is null ? null
            : new ReportLine(string.Join(' ', new[] { line.Label, node }.OfType<string>()), line.Depth, notes.Count == 0 ? null : string.Join("; ", notes))
            {
                TriesEveryPair = line.Node is Join { Keys: [] },
            };
    }

    private List<PlanTree> Trees(Func<Result, Result> form)
    {
        var labels = new ColumnLabels();
        var text = new NodeText(values, labels);
        List<PlanTree> trees = [Tree(null, plan.Logical.Plan)];

        // Writing a tree may find more.
        for (var i = 0; i < text.Nested.Count; i++)
        {
            trees.Add(Tree(text.NameOf(text.Nested[i]), text.Nested[i].Plan!));
        }

        return trees;

        PlanTree Tree(string? name, Result root)
        {
            labels.Add(form(root));
            var lines = new List<ReportLine>();
            var pending = new Stack<(PlanNode Node, int? Parent)>([(form(root), null)]);
            while (pending.TryPop(out var next))
            {
                var (node, parent) = next;
                if (text.Of(node) is { } line)
                {
                    lines.Add(new ReportLine(line, parent is { } above ? lines[above].Depth + 1 : 0, NodeText.NoteOn(node), parent));
                    parent = lines.Count - 1;
                }

                foreach (var input in node.Inputs.Reverse())
                {
                    pending.Push((input, parent));
                }
            }

            return new PlanTree(name, lines);
        }
    }
}
