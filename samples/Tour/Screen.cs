using System.Diagnostics;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using RddLinq;
using Spectre.Console;

namespace Tour;

/// <summary>Prints a query as it was written, its plans and its first rows.</summary>
/// <param name="isTerminal">Whether the output can show colours and a progress bar.</param>
internal sealed class Screen(TextWriter output, bool isTerminal) : IProgress<JobProgress>
{
    private readonly IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
    {
        Out = new AnsiConsoleOutput(output),
        Ansi = isTerminal ? AnsiSupport.Detect : AnsiSupport.No,
        Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
    });

    private ProgressTask? bar;

    /// <summary>Gives each stage an equal part of the bar. Stages do not always run in order, so it only moves forward.</summary>
    public void Report(JobProgress value)
    {
        if (bar is { } shown && value.TaskCount > 0)
        {
            double stagesDone = value.IsCompleted ? value.StageCount : value.Stage - 1 + ((double)value.TasksCompleted / value.TaskCount);
            shown.Value = Math.Max(shown.Value, 100 * stagesDone / value.StageCount);
            shown.Description = $"Stage {value.Stage} of {value.StageCount}, {value.TasksCompleted}/{value.TaskCount} tasks, {Format(value.Rows)} rows";
        }
    }

    public void Show<T>(string title, IQueryable<T> query, int top, [CallerArgumentExpression(nameof(query))] string source = "")
    {
        // The query runs first, so that bad input prints its error and nothing else.
        IQueryable<T> best = query.Take(top);
        var clock = Stopwatch.StartNew();
        T[] rows = isTerminal && console.Profile.Capabilities is { Ansi: true, Interactive: true } ? WithProgressBar(best.Collect) : best.Collect();
        long milliseconds = clock.ElapsedMilliseconds;

        console.MarkupLineInterpolated($"[bold]{title}[/]");
        Section($"Query (its first {top} rows are taken)", string.Join(Environment.NewLine, source.Split('\n', StringSplitOptions.TrimEntries)));
        Section("Optimized plan", best.Explain(ExplainMode.Optimized));
        Section("Physical plan", best.Explain(ExplainMode.Physical));
        Heading("Result");
        console.Write(ToTable(rows));
        output.WriteLine($"{rows.Length} {(rows.Length == 1 ? "row" : "rows")} in {milliseconds} ms, planning and compiling included.");
    }

    private static Table ToTable<T>(T[] rows)
    {
        PropertyInfo[] columns = typeof(T).GetProperties();
        Table table = new Table().RoundedBorder();
        foreach (PropertyInfo column in columns)
        {
            table.AddColumn(new TableColumn(column.Name) { Alignment = column.PropertyType.IsValueType ? Justify.Right : Justify.Left });
        }

        foreach (T row in rows)
        {
            table.AddRow(columns.Select(column => new Text(Format(column.GetValue(row)))));
        }

        return table;
    }

    private static string Format(object? value) => value is IFormattable number
        ? number.ToString(value is decimal ? "N2" : "N0", CultureInfo.InvariantCulture)
        : value?.ToString() ?? "";

    private T WithProgressBar<T>(Func<T> run) => console.Progress()
        .AutoClear(true)
        .Columns(new SpinnerColumn(), new ProgressBarColumn(), new TaskDescriptionColumn())
        .Start(progress =>
        {
            bar = progress.AddTask("Planning");
            return run();
        });

    private void Heading(string heading)
    {
        output.WriteLine();
        console.Write(new Rule($"[blue]{heading}[/]").LeftJustified());
    }

    // Plans bypass Spectre, whose word wrapping would break their indentation.
    private void Section(string heading, string text)
    {
        Heading(heading);
        output.WriteLine(text.TrimEnd());
    }
}
