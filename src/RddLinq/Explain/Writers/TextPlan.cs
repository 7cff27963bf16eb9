using RddLinq.Explain.Reports;

namespace RddLinq.Explain.Writers;

/// <summary>Writes a report as plain text.</summary>
internal static class TextPlan
{
    /// <summary>Beyond this a tree stops indenting, so that a deep one stays linear in size.</summary>
    private const int MaxIndent = 120;

    public static string Write(PlanReport report)
    {
        var sections = new (string Title, string? Text)[]
        {
            (Wording.Logical, report.Logical is null ? null : Trees(report.Logical)),
            (Wording.Rules, report.Rules is null ? null : Lines(Wording.OrNone(report.Rules))),
            (Wording.Optimized, report.Optimized is null ? null : Trees(report.Optimized)),
            (Wording.Physical, report.Stages is null ? null : string.Join('\n', report.Stages.Select(Stage))),
        }.Where(section => section.Text is not null).ToList();
        string?[] blocks =
        [
            .. sections.Select(section => sections.Count == 1 ? section.Text : $"== {section.Title} ==\n{section.Text}"),
            report.Run is null ? null : Lines([Wording.Summary(report.Run)]),
            report.Hints.Count == 0 ? null : Lines(report.Hints.Select(hint => $"Hint: {hint}")),
        ];
        return string.Join('\n', blocks.OfType<string>());
    }

    /// <summary>The branches to draw before each line of a tree.</summary>
    public static IEnumerable<string> Branches(PlanTree tree)
    {
        var lastInputs = tree.Lines.Index().GroupBy(line => line.Item.Parent).Select(inputs => inputs.Last().Index).ToHashSet();
        var indents = new List<string>();
        foreach (var (index, line) in tree.Lines.Index())
        {
            var indent = line.Parent is { } parent ? indents[parent] : "";
            var (branch, below) = line.Parent is null ? ("", "") : lastInputs.Contains(index) ? ("└─ ", "   ") : ("├─ ", "│  ");
            indents.Add(indent.Length < MaxIndent ? indent + below : indent);
            yield return indent + branch;
        }
    }

    private static string Lines(IEnumerable<string> lines) => string.Concat(lines.Select(line => Wording.Printable(line) + "\n"));

    private static string Trees(IEnumerable<PlanTree> trees) => string.Join('\n', trees.Select(tree =>
        (tree.Name is null ? "" : $"{tree.Name}:\n") + Lines(Branches(tree).Zip(tree.Lines, (branch, line) => branch + Wording.Line(line)))));

    private static string Stage(StageReport stage) => Lines(
    [
        Wording.Heading(stage),
        .. stage.Lines.Select(line => new string(' ', Math.Min(MaxIndent, 2 + (2 * line.Depth))) + Wording.Line(line)),
        .. Wording.Figures(stage).Select(figures => $"  = {figures}"),
    ]);
}
