using System.Diagnostics.Metrics;

namespace RddLinq.Execution.Telemetry;

/// <summary>Adds a job to the instruments of the process.</summary>
internal sealed class JobMeters : JobListener
{
    private static readonly Meter Meter = new("RddLinq");
    private static readonly InstrumentAdvice<double> Seconds =
        new() { HistogramBucketBoundaries = [0.0001, 0.001, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000] };

    private static readonly Histogram<double> Jobs = Meter.CreateHistogram("rddlinq.job.duration", "s", "How long jobs took.", advice: Seconds);
    private static readonly Histogram<double> Stages = Meter.CreateHistogram("rddlinq.stage.duration", "s", "How long stages took.", advice: Seconds);
    private static readonly Histogram<double> Tasks = Meter.CreateHistogram("rddlinq.task.duration", "s", "How long attempts at tasks took.", advice: Seconds);
    private static readonly Counter<long> Retries = Meter.CreateCounter<long>("rddlinq.task.retries", "{attempt}", "Attempts after a task's first.");
    private static readonly Counter<long> Rows = Meter.CreateCounter<long>("rddlinq.rows", "{row}", "Rows that tasks handled.");
    private static readonly Counter<long> Shuffled = Meter.CreateCounter<long>(
        "rddlinq.shuffled", "By", "Rows stored for later stages, by their size in memory.");
    private static readonly Counter<long> Spilled = Meter.CreateCounter<long>("rddlinq.spilled", "By", "What tasks wrote to spill files.");

    public static bool IsWanted => Jobs.Enabled || Stages.Enabled || Tasks.Enabled || Retries.Enabled || Rows.Enabled || Shuffled.Enabled || Spilled.Enabled;

    public override void TaskEnded(Pass pass, TaskFigures task)
    {
        Tasks.Record((task.End - task.Start).TotalSeconds, Tag(task.Outcome));
        Retries.Add(task.Attempt > 1 ? 1 : 0);
        Rows.Add(task.Rows);
        Shuffled.Add(task.BytesShuffled);
        Spilled.Add(task.BytesSpilled);
    }

    public override void PassEnded(Pass pass, TimeSpan time) => Stages.Record(time.TotalSeconds);

    public override void JobEnded(TimeSpan time, Outcome outcome, Exception? error) => Jobs.Record(time.TotalSeconds, Tag(outcome));

    private static KeyValuePair<string, object?> Tag(Outcome outcome) => new("rddlinq.outcome", outcome.Name());
}
