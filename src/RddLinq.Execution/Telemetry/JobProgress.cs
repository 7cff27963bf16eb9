namespace RddLinq;

/// <summary>How far a job has come. A job is one execution of a query.</summary>
public sealed record JobProgress
{
    /// <summary>Tells the jobs of one context apart. The first is 1.</summary>
    public long JobId { get; init; }

    /// <summary>The stage that this report is about, by its number in the physical plan.</summary>
    public int Stage { get; init; }

    /// <summary>How many stages the physical plan has. A small input may not need all of them.</summary>
    public int StageCount { get; init; }

    /// <summary>How many tasks of <see cref="Stage"/> have ended.</summary>
    public int TasksCompleted { get; init; }

    /// <summary>How many tasks <see cref="Stage"/> has. Where they are made as rows arrive, as for a sequence, it is the number so far.</summary>
    public int TaskCount { get; init; }

    /// <summary>The rows that the job's ended tasks have handled, in all stages together.</summary>
    public long Rows { get; init; }

    /// <summary>The time since the job began.</summary>
    public TimeSpan Elapsed { get; init; }

    /// <summary>This is the job's last report: it has finished, failed or been cancelled.</summary>
    public bool IsCompleted { get; init; }
}
