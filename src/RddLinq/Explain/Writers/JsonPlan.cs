using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using RddLinq.Execution.Telemetry;
using RddLinq.Explain.Reports;

namespace RddLinq.Explain.Writers;

/// <summary>Writes a report as JSON. Programs read these names, so they are spelled out here and do not follow the report's own.</summary>
internal static class JsonPlan
{
    private static readonly JsonSerializerOptions Options = new()
    {
        WriteIndented = true,
        NewLine = "\n",
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,

        // The document is not meant to be pasted into HTML, and lambdas should stay readable.
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static string Write(PlanReport report) => JsonSerializer.Serialize(
        new
        {
            mode = report.Mode.ToString(),
            logical = report.Logical?.Select(Tree),
            rules = report.Rules,
            optimized = report.Optimized?.Select(Tree),
            stages = report.Stages?.Select(Stage),
            run = report.Run is { } run ? new { milliseconds = run.Time.TotalMilliseconds, rows = run.Rows } : null,
            hints = report.Hints,
        },
        Options) + "\n";

    /// <summary>Flat, because JSON readers refuse the depth that a long query would nest to.</summary>
    private static object Tree(PlanTree tree) => new { name = tree.Name, operators = tree.Lines.Select(Operator) };

    private static object Operator(ReportLine line) => new
    {
        name = line.Name,
        text = line.Text,
        note = line.Note,
        depth = line.Depth,
        parent = line.Parent,
        rows = line.Rows,
        estimatedRows = line.EstimatedRows,
    };

    private static object Stage(StageReport stage) => new
    {
        number = stage.Number,
        inputs = stage.Inputs,
        destination = stage.Destination,
        operators = stage.Lines.Select(Operator),
        passes = stage.Passes?.Select(Pass),
        remarks = stage.Remarks.Count == 0 ? null : stage.Remarks,
    };

    private static object Pass(PassFigures pass) => new
    {
        purpose = pass.Purpose,
        milliseconds = pass.Time.TotalMilliseconds,
        peakMemory = pass.PeakMemory,
        bytesShuffled = pass.BytesShuffled,
        bytesSpilled = pass.BytesSpilled,
        retries = pass.Retries,
        skew = pass.Skew,
        tasks = pass.Tasks.Select(task => new
        {
            partition = task.Partition,
            attempt = task.Attempt,
            worker = task.Worker,
            startMilliseconds = task.Start.TotalMilliseconds,
            endMilliseconds = task.End.TotalMilliseconds,
            outcome = task.Outcome.Name(),
            error = task.Error?.Message,
            rows = task.Rows,
            peakMemory = task.PeakMemory,
            bytesShuffled = task.BytesShuffled,
            bytesSpilled = task.BytesSpilled,
        }),
    };
}
