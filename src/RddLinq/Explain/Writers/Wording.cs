using System.Globalization;
using RddLinq.Explain.CSharp;
using RddLinq.Explain.Reports;

namespace RddLinq.Explain.Writers;

/// <summary>The phrases that the formats for people share, alike in every culture.</summary>
internal static class Wording
{
    public const string Logical = "Logical plan";
    public const string Rules = "Rules that fired";
    public const string Optimized = "Optimized plan";
    public const string Physical = "Physical plan";

    private static readonly string[] Units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

    public static string Number(double value, string format = "N0") => value.ToString(format, CultureInfo.InvariantCulture);

    public static string Counted(long count, string one, string? many = null) => $"{Number(count)} {(count == 1 ? one : many ?? one + "s")}";

    public static string Bytes(long bytes)
    {
        var unit = bytes == 0 ? 0 : (int)long.Log2(bytes) / 10;
        return $"{Number(bytes / Math.Pow(1024, unit), unit == 0 ? "0" : "0.0")} {Units[unit]}";
    }

    public static string Time(TimeSpan time) =>
        time.TotalSeconds >= 1 ? $"{Number(time.TotalSeconds, "N2")} s" : $"{Number(time.TotalMilliseconds, time.TotalMilliseconds < 10 ? "0.00" : "0")} ms";

    public static string Heading(StageReport stage) => $"Stage {stage.Number} → {stage.Destination}";

    /// <summary>An operator with its note and its rows.</summary>
    public static string Line(ReportLine line) => line.Text + (line.Note is null ? "" : $"  ({line.Note})") + (Rows(line) is { } rows ? $"  [{rows}]" : "");

    /// <summary>What a stage did, a line for each round of tasks and each remark.</summary>
    public static IEnumerable<string> Figures(StageReport stage) => (stage.Passes ?? []).Select(pass =>
        $"{Counted(pass.TaskCount, "task")}{(pass.Purpose is null ? "" : $" {pass.Purpose}")}: "
        + string.Join(", ", Figures(pass).Select(figure => $"{figure.Name} {figure.Value}"))).Concat(stage.Remarks);

    public static (string Name, string Value)[] Figures(PassFigures pass) =>
    [
        ("time", Time(pass.Time)),
        ("peak memory", Bytes(pass.PeakMemory)),
        ("shuffled", Bytes(pass.BytesShuffled)),
        ("spilled", Bytes(pass.BytesSpilled)),
        ("retries", Number(pass.Retries)),
        ("skew", Number(pass.Skew, "0.0")),
    ];

    public static string Summary(RunFigures run) => $"The query gave {(run.Rows is { } rows ? Counted(rows, "row") : "its value")} in {Time(run.Time)}.";

    public static IEnumerable<string> OrNone(IEnumerable<string> names) => names.DefaultIfEmpty("none");

    /// <summary>Keeps a path or a name from breaking its line or steering a terminal.</summary>
    public static string Printable(string text) =>
        text.Any(IsUnprintable) ? string.Concat(text.Select(letter => IsUnprintable(letter) ? Literals.Of(letter).Trim('\'') : $"{letter}")) : text;

    private static bool IsUnprintable(char letter) => char.IsControl(letter) || letter is '\u2028' or '\u2029';

    private static string? Rows(ReportLine line) => line.Rows is { } rows ? $"{Counted(rows, "row")}, estimated {Number(line.EstimatedRows!.Value)}" : null;
}
