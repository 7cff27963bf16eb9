using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Logs;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;
using RddLinq.Execution.Telemetry;

namespace RddLinq.Tests.Telemetry;

/// <summary>Listeners to spans and meters hear the whole process, so these tests run alone.</summary>
[CollectionDefinition(nameof(TelemetryTests), DisableParallelization = true)]
public sealed class TelemetryTestsDefinition;

[Collection(nameof(TelemetryTests))]
public sealed class TelemetryTests
{
    private static readonly RddOptions TwoThreads = new() { Parallelism = 2, MaxTaskAttempts = 2 };

    [Fact]
    public void Progress_reports_stages_tasks_and_rows_and_then_the_end()
    {
        var reports = new List<JobProgress>();
        using var rdd = new RddContext(TwoThreads with { Progress = new Callback(reports.Add) });

        Shuffle(rdd, failsOnce: true);
        rdd.Range(0, 1).Collect();

        var first = reports.FindAll(report => report.JobId == 1);
        Assert.Equal(
            ["1: 0/3", "1: 1/3", "1: 2/3", "1: 3/3", "2: 0/2", "2: 1/2", "2: 2/2"],
            first.Select(report => $"{report.Stage}: {report.TasksCompleted}/{report.TaskCount}").Distinct());
        Assert.Equal((2, 600), (first[^1].StageCount, first[^1].Rows));
        Assert.Equal([first[^1], reports[^1]], reports.Where(report => report.IsCompleted));
        Assert.Equal(first.OrderBy(report => report.Elapsed), first);
    }

    [Fact]
    public void Progress_ends_when_a_job_fails_or_is_left()
    {
        var reports = new List<JobProgress>();
        using var rdd = new RddContext(TwoThreads with { Progress = new Callback(reports.Add) });

        Assert.Throws<DivideByZeroException>(() => rdd.Range(0, 10).Sum(x => 1 / x));
        Assert.Equal(0, rdd.Range(0, long.MaxValue).AsEnumerable().First());

        Assert.Equal([1, 2], reports.Where(report => report.IsCompleted).Select(report => report.JobId));
        Assert.True(reports[^1].IsCompleted);
    }

    [Fact]
    public void What_progress_throws_reaches_the_caller_and_repeats_no_task()
    {
        using var rdd = new RddContext(TwoThreads with { Progress = new Callback(report => _ = 1 / (1 - report.TasksCompleted)) });
        var calls = new int[1];

        Assert.Throws<DivideByZeroException>(() => rdd.Range(0, 100, partitions: 4).ForEach(_ => Interlocked.Increment(ref calls[0])));
        Assert.Equal(100, calls[0]);
    }

    [Fact]
    public void Progress_can_cancel_its_job()
    {
        using var stop = new CancellationTokenSource();
        using var rdd = new RddContext(TwoThreads with { Progress = new Callback(_ => stop.Cancel()) });

        Assert.ThrowsAny<OperationCanceledException>(() => rdd.Range(0, long.MaxValue).WithCancellation(stop.Token).LongCount(x => x % 3 == 0));
    }

    [Fact]
    public void The_log_has_jobs_stages_tasks_and_failures_at_their_levels()
    {
        using var log = new RecordedLog();
        using var rdd = new RddContext(TwoThreads with { LoggerFactory = log });

        Shuffle(rdd, failsOnce: true);

        Assert.Equal(
            ["1 Information JobEnded", "1 Information JobStarted", "2 Debug StageEnded", "2 Debug StageStarted", "5 Trace TaskEnded", "1 Warning TaskFailed"],
            log.Entries.CountBy(entry => (entry.Level, entry.Event)).OrderBy(kind => kind.Key.Event).Select(kind => $"{kind.Value} {kind.Key.Level} {kind.Key.Event}"));
        Assert.Contains(log.Entries, entry => entry is { Text: "Job 1, stage 1, partition 1 failed in attempt 1", Error: IOException });
        Assert.All(log.Entries, entry => Assert.Equal("RddLinq", entry.Category));
        Assert.StartsWith("Job 1 succeeded after", log.Entries.Last().Text, StringComparison.Ordinal);
    }

    [Fact]
    public void Spans_nest_under_the_callers_and_are_never_current()
    {
        var spans = new ConcurrentQueue<Activity>();
        using var listener = Listen(spans);
        using var rdd = new RddContext(TwoThreads);
        using var request = new Activity("request").Start();

        Shuffle(rdd, failsOnce: true);

        Assert.Equal(
            [("rddlinq.task", "rddlinq.stage", 6), ("rddlinq.stage", "rddlinq.job", 2), ("rddlinq.job", "request", 1)],
            spans.CountBy(span => (span.OperationName, Parent: ParentOf(span).OperationName)).Select(kind => (kind.Key.OperationName, kind.Key.Parent, kind.Value)));

        // A job's spans share one monotonic clock. The caller's has its own, so the job's is not compared with it.
        Assert.All(spans.SkipLast(1), span => Assert.True(Encloses(ParentOf(span), span)));
        Assert.Equal("System.IO.IOException", Assert.Single(spans, span => span.Status == ActivityStatusCode.Error).GetTagItem("error.type"));
        foreach (var _ in rdd.Range(0, 3))
        {
            Assert.Same(request, Activity.Current);
        }

        Assert.Same(request, Activity.Current);

        Activity ParentOf(Activity span) => spans.Append(request).Single(parent => parent.SpanId == span.ParentSpanId);

        static bool Encloses(Activity outer, Activity inner) =>
            outer.StartTimeUtc <= inner.StartTimeUtc && inner.StartTimeUtc + inner.Duration <= outer.StartTimeUtc + outer.Duration;
    }

    [Fact]
    public void A_jobs_span_says_how_it_ended()
    {
        var spans = new ConcurrentQueue<Activity>();
        using var listener = Listen(spans);
        using var rdd = new RddContext(TwoThreads);
        using var stop = new CancellationTokenSource();

        Assert.Throws<DivideByZeroException>(() => rdd.Range(0, 10).Select(x => 1 / x).ToList());
        Assert.ThrowsAny<OperationCanceledException>(() => rdd.Range(0, long.MaxValue).WithCancellation(stop.Token).ForEach(_ => stop.Cancel()));
        rdd.Range(0, 10).Collect();

        Assert.Equal(["failed", "stopped", "succeeded"], spans.Where(span => span.OperationName == "rddlinq.job").Select(span => span.GetTagItem("rddlinq.outcome")));
    }

    [Fact]
    public void Meters_count_what_jobs_did()
    {
        var totals = new ConcurrentDictionary<string, long>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Name == "RddLinq")
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((counter, value, _, _) => totals.AddOrUpdate(counter.Name, value, (_, total) => total + value));
        listener.SetMeasurementEventCallback<double>((histogram, _, _, _) => totals.AddOrUpdate(histogram.Name, 1, (_, count) => count + 1));
        listener.Start();
        using var rdd = new RddContext(TwoThreads);

        Shuffle(rdd, failsOnce: false);

        Assert.Equal(
            ["job.duration 1", "rows 600", "shuffled 4800", "spilled 0", "stage.duration 2", "task.duration 5", "task.retries 0"],
            totals.Select(total => $"{total.Key["rddlinq.".Length..]} {total.Value}").Order());
    }

    [Fact]
    public void OpenTelemetry_exports_spans_metrics_and_logs_when_set_up_as_the_manual_says()
    {
        var (spans, metrics, logs) = (new List<Activity>(), new List<Metric>(), new List<LogRecord>());
        using var requests = new ActivitySource(nameof(TelemetryTests));
        using var tracing = Sdk.CreateTracerProviderBuilder().AddSource("RddLinq").AddSource(requests.Name).AddInMemoryExporter(spans).Build();
        using var metering = Sdk.CreateMeterProviderBuilder().AddMeter("RddLinq").AddInMemoryExporter(metrics).Build();
        using var logging = LoggerFactory.Create(builder => builder.AddOpenTelemetry(options => options.AddInMemoryExporter(logs)));
        using var rdd = new RddContext(TwoThreads with { LoggerFactory = logging });

        using (requests.StartActivity("request"))
        {
            Shuffle(rdd, failsOnce: true);
        }

        Assert.Equal(
            ["6 rddlinq.task in rddlinq.stage", "2 rddlinq.stage in rddlinq.job", "1 rddlinq.job in request"],
            spans.Join(spans, span => span.ParentSpanId, parent => parent.SpanId, (span, parent) => $"{span.DisplayName} in {parent.DisplayName}")
                .CountBy(kind => kind).Select(kind => $"{kind.Value} {kind.Key}"));
        Assert.Single(spans.DistinctBy(span => span.TraceId));
        Assert.Equal(["JobStarted", "TaskFailed", "JobEnded"], logs.Select(log => log.EventId.Name));

        Assert.True(metering.ForceFlush());
        var totals = metrics.ToDictionary(metric => metric.Name["rddlinq.".Length..], Total);
        Assert.Equal((1, 2, 6, 1), (totals["job.duration"], totals["stage.duration"], totals["task.duration"], totals["task.retries"]));
        Assert.Equal((4800, 0), (totals["shuffled"], totals["spilled"]));
        Assert.Equal(spans.Sum(span => span.GetTagItem("rddlinq.rows") as long?), totals["rows"]);

        static long Total(Metric metric)
        {
            long total = 0;
            foreach (var point in metric.GetMetricPoints())
            {
                total += metric.MetricType == MetricType.Histogram ? point.GetHistogramCount() : point.GetSumLong();
            }

            return total;
        }
    }

    [Fact]
    public void A_job_that_nobody_listens_to_has_no_monitor()
    {
        using var rdd = new RddContext();

        Assert.Null(JobMonitor.Start(rdd.Engine, 1, progress: null, Microsoft.Extensions.Logging.Abstractions.NullLogger.Instance, extra: null));
    }

    /// <summary>One job: 300 rows through three tasks, and then through two.</summary>
    private static void Shuffle(RddContext rdd, bool failsOnce)
    {
        int[] failures = [failsOnce ? 1 : 0];
        var pairs = rdd.Range(0, 300, partitions: 3).Map(x => x == 150 && failures[0]-- > 0 ? throw new IOException() : (x, x));
        Assert.Equal(300, pairs.PartitionBy(new HashPartitioner<long>(2)).Collect().Length);
    }

    private static ActivityListener Listen(ConcurrentQueue<Activity> spans)
    {
        var listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "RddLinq",
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = spans.Enqueue,
        };
        ActivitySource.AddActivityListener(listener);
        return listener;
    }

    private sealed class Callback(Action<JobProgress> report) : IProgress<JobProgress>
    {
        public void Report(JobProgress value) => report(value);
    }
}
