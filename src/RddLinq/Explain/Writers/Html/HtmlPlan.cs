using RddLinq.Explain.Reports;

namespace RddLinq.Explain.Writers.Html;

/// <summary>Writes a report as one page that has no script and loads nothing.</summary>
internal static class HtmlPlan
{
    /// <summary>An estimate that is out by this factor is marked.</summary>
    private const double FarOff = 10;

    public static string Write(PlanReport report)
    {
        var title = report.Mode switch
        {
            ExplainMode.Logical => Wording.Logical,
            ExplainMode.Optimized => Wording.Optimized,
            ExplainMode.Physical => Wording.Physical,
            ExplainMode.Extended => "Query plans",
            _ => "Query analysis",
        };
        var (stages, run) = (report.Stages, report.Run);
        Markup?[] sections =
        [
            run is null ? null : Totals(run, stages!),
            report.Hints.Count == 0 ? null : Markup.Of($"<ul class='hints'>{report.Hints.Select(hint => Markup.Of($"<li>{hint}</li>"))}</ul>"),
            report.Logical is null ? null : Section(Wording.Logical, report.Logical.Select(Tree)),
            report.Rules is null ? null : Section(
                Wording.Rules, [$"<ul class='rules'>{Wording.OrNone(report.Rules).Select(rule => Markup.Of($"<li>{rule}</li>"))}</ul>"]),
            report.Optimized is null ? null : Section(Wording.Optimized, report.Optimized.Select(Tree)),
            stages is null or [] ? null : Section("Stage graph", [StageGraph.Draw(stages, run)]),
            run is null ? null : Section("Timeline of tasks", [Timeline.Draw(stages!, run)]),
            stages is null ? null : Section("Stages", stages.Select(Stage)),
        ];
        return Markup.Of($"""
            <!DOCTYPE html>
            <html lang='en'>
            <head>
            <meta charset='utf-8'/>
            <meta name='viewport' content='width=device-width, initial-scale=1'/>
            <meta http-equiv='Content-Security-Policy' content="default-src 'none'; style-src 'unsafe-inline'"/>
            <title>{title} · RddLinq</title>
            <style>
            {Styles()}</style>
            </head>
            <body>
            <h1>{title} <small>RddLinq</small></h1>
            {sections.OfType<Markup>()}</body>
            </html>

            """).ToString();

        Markup Section(string heading, IEnumerable<Markup> content) =>
            $"<section>{(heading == title ? null : Markup.Of($"<h2>{heading}</h2>"))}\n{content}</section>";
    }

    private static Markup Styles()
    {
        using var reader = new StreamReader(typeof(HtmlPlan).Assembly.GetManifestResourceStream("plan.css")!);
        var styles = new Markup(0, 0);
        styles.AppendLiteral(reader.ReadToEnd().ReplaceLineEndings("\n"));
        return styles;
    }

    private static Markup Totals(RunFigures run, IReadOnlyList<StageReport> stages)
    {
        var passes = stages.SelectMany(stage => stage.Passes ?? []).ToList();
        return Figures("totals",
        [
            ("time", Wording.Time(run.Time)),
            ("result", run.Rows is { } rows ? Wording.Counted(rows, "row") : "a value"),
            ("stages", Wording.Number(stages.Count)),
            ("tasks", Wording.Number(passes.Sum(pass => pass.TaskCount))),
            ("shuffled", Wording.Bytes(passes.Sum(pass => pass.BytesShuffled))),
            ("spilled", Wording.Bytes(passes.Sum(pass => pass.BytesSpilled))),
            ("retries", Wording.Number(passes.Sum(pass => pass.Retries))),
        ]);
    }

    private static Markup Figures(string kind, IEnumerable<(string Name, string Value)> figures) =>
        $"<dl class='{kind}'>{figures.Select(figure => Markup.Of($"<div><dt>{figure.Name}</dt><dd>{figure.Value}</dd></div>"))}</dl>";

    private static Markup Tree(PlanTree tree)
    {
        var lines = TextPlan.Branches(tree).Zip(tree.Lines, (branch, line) => Markup.Of($"<div><span class='branch'>{branch}</span>{Operator(line)}</div>"));
        return $"<article>{(tree.Name is null ? null : Markup.Of($"<h3>{tree.Name}</h3>"))}<div class='tree'>\n{lines}</div></article>";
    }

    private static Markup Operator(ReportLine line) =>
        $"<code><b>{line.Name}</b>{line.Text[line.Name.Length..]}{(line.Note is null ? null : Markup.Of($" <i>{line.Note}</i>"))}</code>";

    private static Markup Stage(StageReport stage)
    {
        var isCounted = stage.Lines.Any(line => line.Rows is not null);
        var headings = isCounted ? Markup.Of($"<span>rows</span><span>estimated</span>") : null;
        var rows = stage.Lines
            .Select(line => Markup.Of($"<tr><td style='--depth:{line.Depth}'>{Operator(line)}</td>{(isCounted ? Counts(line) : null)}</tr>"));
        var passes = (stage.Passes ?? [])
            .Select(pass => Figures("figures", [("tasks", $"{Wording.Number(pass.TaskCount)} {pass.Purpose}".TrimEnd()), .. Wording.Figures(pass)]));
        return $"""
            <article id='stage-{stage.Number}'>
            <header><h3>Stage {stage.Number} <span>→ {stage.Destination}</span></h3>{headings}</header>
            <table>
            {rows}</table>
            {passes}{stage.Remarks.Select(remark => Markup.Of($"<p class='remark'>{remark}</p>"))}</article>
            """;
    }

    private static Markup Counts(ReportLine line)
    {
        if (line is not { Rows: { } rows, EstimatedRows: { } estimated })
        {
            return $"<td></td><td></td>";
        }

        var isFarOff = Math.Max(rows, estimated) >= FarOff * Math.Max(FarOff, Math.Min(rows, estimated));
        return $"<td class='rows'>{Wording.Number(rows)}</td><td class='{(isFarOff ? "estimate off" : "estimate")}'>{Wording.Number(estimated)}</td>";
    }
}
