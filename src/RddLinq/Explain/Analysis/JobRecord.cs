using RddLinq.Execution.Telemetry;
using RddLinq.Explain.Reports;

namespace RddLinq.Explain.Analysis;

/// <summary>Keeps all that a job did, to be read when it is over.</summary>
internal sealed class JobRecord : JobListener
{
    private readonly OrderedDictionary<Pass, List<TaskFigures>> passes = [];
    private readonly List<CounterReading> countsOnDriver = [];

    public TimeSpan Time { get; private set; }

    public override void PassStarted(Pass pass) => passes.Add(pass, []);

    public override void TaskEnded(Pass pass, TaskFigures task) => passes[pass].Add(task);

    public override void Counted(int counter, long rows) => countsOnDriver.Add(new(counter, rows, Stage: null));

    public override void JobEnded(TimeSpan time, Outcome outcome, Exception? error) => Time = time;

    /// <summary>By stage.</summary>
    public ILookup<int, PassFigures> Passes() => passes.Where(pass => pass.Value.Count > 0).ToLookup(pass => pass.Key.Stage, pass => Figures(pass.Key));

    /// <summary>By counter. Rows that were computed again, for a retry or a recovery, count once.</summary>
    public ILookup<int, CounterReading> Counts() => countsOnDriver.Concat(
        from pass in passes.Keys
        where !pass.IsRecovery
        from task in Figures(pass).LastAttempts
        from count in task.Counts?.AsEnumerable() ?? []
        select new CounterReading(count.Key, count.Value, pass.Stage)).ToLookup(count => count.Counter);

    private PassFigures Figures(Pass pass) => new(pass.Purpose, [.. passes[pass].OrderBy(task => task.Start)]) { IsListed = pass.IsListed };
}
