using System.Text;
using RddLinq.Explain.Reports;

namespace RddLinq.Explain.Writers;

/// <summary>Writes a report as a Mermaid flowchart in which rows flow downwards: a box for each operator of a tree, and for each stage.</summary>
internal static class MermaidPlan
{
    private const string SafePunctuation = " .,()=+-/?!→";

    public static string Write(PlanReport report)
    {
        var sections = new (string Id, string Title, IEnumerable<string>? Lines)[]
        {
            ("logical", Wording.Logical, report.Logical?.SelectMany((tree, index) => Tree($"l{index}", tree))),
            ("rules", Wording.Rules, report.Rules is null ? null : [Box("fired", Wording.OrNone(report.Rules))]),
            ("optimized", Wording.Optimized, report.Optimized?.SelectMany((tree, index) => Tree($"o{index}", tree))),
            ("physical", Wording.Physical, report.Stages?.SelectMany(Stage)),
        }.Where(section => section.Lines is not null).ToList();
        string[] notes = [.. report.Run is null ? [] : new[] { Wording.Summary(report.Run) }, .. report.Hints.Select(hint => $"Hint: {hint}")];
        string[] body =
        [
            .. sections.SelectMany(section => sections.Count == 1 ? section.Lines! : Subgraph(section.Id, section.Title, section.Lines!)),
            .. notes.Length == 0 ? [] : new[] { Box("notes", notes) },
            .. sections.Count == 1 ? [] : new[] { string.Join(" ~~~ ", sections.Select(section => section.Id)) },
            "classDef default text-align:left",
            """%%{init: {"flowchart": {"wrappingWidth": 640}}}%%""",
        ];
        return string.Concat(Indented(body).Prepend("flowchart TB").Select(line => line + "\n"));
    }

    private static IEnumerable<string> Tree(string id, PlanTree tree)
    {
        var lines = tree.Lines.Select((line, index) => Box($"{id}_{index}", [Wording.Line(line)]) + (line.Parent is { } parent ? $" --> {id}_{parent}" : ""));
        return tree.Name is null ? lines : Subgraph(id, tree.Name, lines);
    }

    private static IEnumerable<string> Stage(StageReport stage)
    {
        var lines = stage.Lines.Select(line => new string('\u2003', line.Depth) + Wording.Line(line)).Concat(Wording.Figures(stage));
        return [Box($"s{stage.Number}", lines, Wording.Heading(stage)), .. stage.Inputs.Select(input => $"s{input} --> s{stage.Number}")];
    }

    private static IEnumerable<string> Subgraph(string id, string title, IEnumerable<string> lines) =>
        [$"subgraph {id}[\"{Escape(title)}\"]", .. Indented(lines.Prepend("direction TB")), "end"];

    private static IEnumerable<string> Indented(IEnumerable<string> lines) => lines.Select(line => "    " + line);

    private static string Box(string id, IEnumerable<string> lines, string? heading = null) =>
        $"{id}[\"{(heading is null ? "" : $"<b>{Escape(heading)}</b><br/>")}{string.Join("<br/>", lines.Select(Escape))}\"]";

    /// <summary>Mermaid finds HTML, Markdown, formulas, icons and directives in a label, so all but a few signs are written as entities.</summary>
    private static string Escape(string text)
    {
        var escaped = new StringBuilder();
        foreach (var rune in Wording.Printable(text).EnumerateRunes())
        {
            var isSafe = Rune.IsLetterOrDigit(rune) || (rune.IsBmp && SafePunctuation.Contains((char)rune.Value, StringComparison.Ordinal));
            escaped.Append(isSafe ? rune.ToString() : $"#{rune.Value};");
        }

        // Even inside quotes it takes "direction TB" for a statement. Even as entities, $$ starts a formula and :fa- an icon, unless a word joiner parts them.
        return escaped.Replace("direction ", "direction#32;").Replace("#36;#36;", "#36;#8288;#36;#8288;").Replace("#58;fa-", "#58;#8288;fa-").ToString();
    }
}
