using RddLinq.Execution.Telemetry;
using RddLinq.Explain.Reports;

namespace RddLinq.Explain.Writers.Html;

/// <summary>Draws a bar for each attempt at a task, in a band for each stage, with as many lanes as tasks ran at once.</summary>
internal static class Timeline
{
    /// <summary>A lane with more tasks joins neighbours into one bar, which keeps the page small.</summary>
    private const int MaxBarsInLane = 200;

    private const int MaxTicks = 8;

    public static Markup Draw(IReadOnlyList<StageReport> stages, RunFigures run)
    {
        var bands = stages.Where(stage => stage.Passes is [_, ..]).Select(stage => Markup.Of($"""
            <div class='band'><a href='#stage-{stage.Number}'>Stage {stage.Number}</a><div>
            {Lanes(stage.Passes!.SelectMany(pass => pass.Tasks)).Select(lane => Markup.Of($"<div class='lane'>{Bars(lane, run.Time)}</div>"))}</div></div>
            """));
        var step = TickStep(run.Time);
        var (unit, unitName) = step.TotalSeconds >= 1 ? (TimeSpan.FromSeconds(1), "s") : (TimeSpan.FromMilliseconds(1), "ms");
        var ticks = Enumerable.Range(0, (int)(run.Time / step) + 1).Select(index => index * step)
            .Select(time => Markup.Of($"<span style='left:{100 * (time / run.Time)}%'>{time / unit} {unitName}</span>"));
        return $"""
            <div class='timeline' style='--tick:{100 * (step / run.Time)}%'>
            {bands}<div class='band'><span></span><div class='axis'>{ticks}</div></div>
            <p class='legend'><i class='succeeded'></i>succeeded <i class='spilled'></i>spilled
            <i class='failed'></i>failed <i class='stopped'></i>stopped early</p>
            </div>
            """;
    }

    private static TimeSpan TickStep(TimeSpan total)
    {
        var power = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(0.01, total.TotalMilliseconds / MaxTicks))));
        return ((int[])[1, 2, 5, 10]).Select(factor => TimeSpan.FromMilliseconds(factor * power)).First(step => total / step <= MaxTicks);
    }

    private static List<List<TaskFigures>> Lanes(IEnumerable<TaskFigures> tasks)
    {
        var lanes = new List<List<TaskFigures>>();
        foreach (var task in tasks.OrderBy(task => task.Start))
        {
            if (lanes.Find(lane => lane[^1].End <= task.Start) is { } free)
            {
                free.Add(task);
            }
            else
            {
                lanes.Add([task]);
            }
        }

        return lanes;
    }

    private static IEnumerable<Markup> Bars(List<TaskFigures> lane, TimeSpan total) =>
        lane.Chunk((lane.Count + MaxBarsInLane - 1) / MaxBarsInLane).Select(tasks => Bar(tasks, total));

    private static Markup Bar(TaskFigures[] tasks, TimeSpan total)
    {
        var kind = tasks.Any(task => task.Outcome == Outcome.Failed) ? "failed"
            : tasks.Any(task => task.BytesSpilled > 0) ? "spilled"
            : tasks[^1].Outcome.Name();
        var (start, time) = (tasks[0].Start, tasks[^1].End - tasks[0].Start);
        var name = tasks is [var only]
            ? $"Partition {only.Partition}, attempt {only.Attempt}{(only.Worker is null ? "" : $" on {only.Worker}")}"
            : Wording.Counted(tasks.Length, "task");
        var error = tasks.LastOrDefault(task => task.Error is not null)?.Error;
        var tip = $"{name}: {Wording.Time(time)}, {Wording.Counted(tasks.Sum(task => task.Rows), "row")}, {kind}. {error?.Message}";
        return $"<i class='{kind}' style='left:{100 * (start / total)}%;width:{100 * (time / total)}%' title='{tip.TrimEnd()}'></i>";
    }
}
