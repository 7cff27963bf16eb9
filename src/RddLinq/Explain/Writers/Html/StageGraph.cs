using RddLinq.Explain.Reports;

namespace RddLinq.Explain.Writers.Html;

/// <summary>Draws the stages from left to right, each in the column before the first that reads it.</summary>
internal static class StageGraph
{
    private const int Width = 148;
    private const int Height = 58;
    private const int ColumnPitch = Width + 44;
    private const int RowPitch = Height + 12;
    private const int Padding = 10;
    private const int MaxLetters = 23;

    /// <summary>A wide graph shrinks to this much of its size, and then scrolls.</summary>
    private const double MinScale = 0.7;

    public static Markup Draw(IReadOnlyList<StageReport> stages, RunFigures? run)
    {
        var places = Place(stages);
        var (width, height) = (places.Values.Max(place => place.X) + Width + 2, places.Values.Max(place => place.Y) + Height + 2);
        var arrows = stages.SelectMany(stage => stage.Inputs.Select(input => Arrow(places[input], places[stage.Number])));
        var boxes = stages.Select(stage => Box(stage, places[stage.Number], run));
        var size = Markup.Of($"viewBox='-1 -1 {width} {height}' style='max-width:{width}px;min-width:{width * MinScale}px'");
        return $"""
            <div class='graph'><svg {size} role='group' aria-label='Stage graph'>
            {arrows}{boxes}</svg></div>
            """;
    }

    private static Dictionary<int, (double X, double Y)> Place(IReadOnlyList<StageReport> stages)
    {
        // A stage reads only stages with lower numbers, so going backwards meets every reader first.
        var readers = stages.SelectMany(stage => stage.Inputs, (stage, input) => (stage.Number, input)).ToLookup(edge => edge.input, edge => edge.Number);
        var distances = new Dictionary<int, int>();
        foreach (var stage in stages.Reverse())
        {
            distances[stage.Number] = readers[stage.Number].Select(reader => distances[reader] + 1).DefaultIfEmpty(0).Max();
        }

        var columns = stages.GroupBy(stage => distances[stage.Number], stage => stage.Number).OrderBy(column => column.Key).ToList();
        var tallest = columns.Max(column => column.Count());
        var places = new Dictionary<int, (double X, double Y)>();
        foreach (var column in columns)
        {
            var ordered = column.OrderBy(Beside).ToList();
            var top = Math.Clamp(ordered.Average(Beside) - ((ordered.Count - 1) * RowPitch / 2.0), 0, (tallest - ordered.Count) * RowPitch);
            foreach (var (row, number) in ordered.Index())
            {
                places[number] = ((columns.Count - 1 - column.Key) * ColumnPitch, top + (row * RowPitch));
            }
        }

        return places;

        double Beside(int number) => readers[number].Select(reader => places[reader].Y).DefaultIfEmpty((tallest - 1) * RowPitch / 2.0).Average();
    }

    private static Markup Arrow((double X, double Y) from, (double X, double Y) to)
    {
        var (left, right, start, end) = (from.X + Width, to.X - 6, from.Y + (Height / 2), to.Y + (Height / 2));
        var middle = (left + right) / 2;
        return $"<path class='edge' d='M{left} {start}C{middle} {start} {middle} {end} {right} {end}'/><path class='tip' d='M{right} {end - 4}l6 4l-6 4z'/>";
    }

    private static Markup Box(StageReport stage, (double X, double Y) place, RunFigures? run)
    {
        var passes = stage.Passes ?? [];
        var time = TimeSpan.FromTicks(passes.Sum(pass => pass.Time.Ticks));

        // Deeper lines are the inputs of an operator above them.
        var rows = stage.Lines.LastOrDefault(line => line is { Rows: not null, Depth: <= 1 })?.Rows;
        var timing = passes.Count == 0 ? null : Markup.Of($"""
            <text class='time' x='{Width - Padding}' y='18'>{Wording.Time(time)}</text>
            <rect class='share' x='{Padding}' y='{Height - 2}' width='{Math.Clamp(time / run!.Time, 0.02, 1) * (Width - (2 * Padding))}' height='3' rx='1.5'/>
            """);
        return $"""
            <a href='#stage-{stage.Number}'><g transform='translate({place.X} {place.Y})'><title>{Wording.Heading(stage)}</title>
            <rect class='{(stage.Passes is [] ? "box idle" : "box")}' width='{Width}' height='{Height}' rx='7'/>
            <text class='name' x='{Padding}' y='18'>Stage {stage.Number}</text>{timing}
            <text x='{Padding}' y='34'>{Shortened(Summary(stage))}</text>
            <text class='faint' x='{Padding}' y='49'>{(rows is { } count ? Wording.Counted(count, "row") : Shortened($"→ {stage.Destination}"))}</text></g></a>
            """;
    }

    /// <summary>The names of the operators that tell this stage from others.</summary>
    private static string Summary(StageReport stage)
    {
        var names = stage.Lines.Select(line => line.Name is "Partial" or "Final" ? line.Text.Split([' ', ':'])[1] : line.Name)
            .Except(["Fused", "Input"]).ToList();
        foreach (var minor in (string[])["Read", "Number", "Project", "Filter"])
        {
            if (names.Count > 1 && (minor is "Read" or "Number" || string.Join(", ", names).Length > MaxLetters))
            {
                names.Remove(minor);
            }
        }

        return string.Join(", ", names);
    }

    private static string Shortened(string text) => text.Length <= MaxLetters ? text : text[..(MaxLetters - 1)].TrimEnd(' ', ',') + "…";
}
