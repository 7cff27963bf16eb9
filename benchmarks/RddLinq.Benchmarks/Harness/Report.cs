namespace RddLinq.Benchmarks.Harness;

/// <summary>One suite's results as Markdown tables.</summary>
internal sealed class Report(Suite suite, IReadOnlyList<Result> measured)
{
    private readonly Result[] results = [.. measured, .. BestTimes(suite.BestOf, measured)];

    private IEnumerable<string> Workloads => measured.Select(result => result.Workload).Distinct();

    public string ToMarkdown()
    {
        string[] timed = Columns(results);
        string ratio = suite.Ratio == Ratio.Speedup ? "as fast as that column" : "as slow as that column";
        List<string> lines =
        [
            "", $"## {suite.Title}", "", $"Median time; in brackets, how many times RddLinq is {ratio}.", "",
            .. Table(timed, TimeCell),
            Row("**Geometric mean**", timed.Select(MeanRatio)),
        ];
        lines.AddRange(SizeTable(suite.BytesTitle, measurement => measurement?.Bytes));
        lines.AddRange(SizeTable("Bytes shuffled between workers by one run, compressed", measurement => measurement?.Shuffled));
        return string.Join(Environment.NewLine, [.. lines, ""]);
    }

    private static IEnumerable<Result> BestTimes(IReadOnlyList<string> rivals, IEnumerable<Result> results) =>
        from result in results
        where rivals.Contains(result.Contender) && result.Measurement is not null
        group result by result.Workload into workload
        where workload.Count() == rivals.Count
        select workload.MinBy(result => result.Measurement!.Seconds)! with { Contender = "Best of " + string.Join(", ", rivals) };

    private static string[] Columns(IEnumerable<Result> results) =>
        [.. results.Select(result => result.Contender).Distinct().OrderBy(name => name != Contender.Subject)];

    private static string Row(string title, IEnumerable<string> cells) => $"| {title} | {string.Join(" | ", cells)} |";

    private IEnumerable<string> Table(string[] contenders, Func<Result, string> cell) =>
    [
        Row("Workload", contenders),
        Row("---", contenders.Select(_ => "---:")),
        .. Workloads.Select(workload => Row(workload, contenders.Select(name => Find(workload, name) is { } result ? cell(result) : ""))),
    ];

    private IEnumerable<string> SizeTable(string title, Func<Measurement?, long?> size) =>
        Columns(measured.Where(result => size(result.Measurement) is not null)) is { Length: > 0 } sized
            ? ["", title + ".", "", .. Table(sized, result => size(result.Measurement) is { } bytes ? Units.Size(bytes) : "")]
            : [];

    private Result? Find(string workload, string contender) =>
        results.FirstOrDefault(result => result.Workload == workload && result.Contender == contender);

    private string TimeCell(Result result) => result.Measurement is null
        ? "**failed**"
        : Units.Time(result.Measurement.Seconds) + (RatioOf(result) is { } ratio ? $" ({Units.Rounded(ratio)}×)" : "");

    private double? RatioOf(Result result)
    {
        double? speedup = result.Contender == Contender.Subject
            ? null
            : result.Measurement?.Seconds / Find(result.Workload, Contender.Subject)?.Measurement?.Seconds;
        return suite.Ratio == Ratio.Speedup ? speedup : 1 / speedup;
    }

    // A mean that left out a failed row would flatter, so there is none then.
    private string MeanRatio(string contender)
    {
        double?[] ratios = [.. results.Where(result => result.Contender == contender).Select(RatioOf)];
        return ratios.Contains(null) ? "" : $"**{Units.Rounded(Math.Exp(ratios.Average(ratio => Math.Log(ratio!.Value))))}×**";
    }
}
