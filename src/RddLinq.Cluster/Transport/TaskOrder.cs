using System.Globalization;
using RddLinq.Execution.Tasks;

namespace RddLinq.Cluster.Transport;

/// <summary>All that a worker needs to run one attempt at a task. It travels in the row codec.</summary>
internal abstract record TaskOrder(long Owner, bool IsStreamed, Type[] KeyTypes)
{
    public bool IsLastAttempt { get; init; }

    public CultureInfo Culture { get; } = CultureInfo.CurrentCulture;

    public CultureInfo UICulture { get; } = CultureInfo.CurrentUICulture;

    public abstract void Run(TaskContext task, IRowSink sink);
}

internal sealed record TaskOrder<T>(Partition<T> Partition, long Owner, bool IsStreamed, Type[] KeyTypes) : TaskOrder(Owner, IsStreamed, KeyTypes)
{
    public override void Run(TaskContext task, IRowSink sink)
    {
        foreach (var batch in Partition.Read(task))
        {
            sink.Add(batch.Span, task);
        }
    }
}
